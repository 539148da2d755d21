// From what a person or the operator gives for user fields to their values.
import type { FieldValue, FieldValues, UserField, UserFields } from '~/base/config'
import { SIZES } from '~/base/limits'
import { isRefusal, refuse, refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import { tidyLine } from '../name'
import { isConsent, optionsOf, versionInput } from './values'

export type ParsedFields = Outcome<{ values: FieldValues }>

/** A form's text by input name. */
export type Typed = Record<string, string | undefined>

const CONSENT_SHAPE = 'Give it as {"version": "2027-01", "acceptedAt": "2027-01-31T09:00:00Z"}.'

function parseValue(field: UserField, given: unknown): FieldValue | Refusal {
  if (given === null) return field.type === 'checkbox' ? false : null
  if (field.type === 'checkbox')
    return typeof given === 'boolean' ? given : refuseOperator('Give true or false.')
  if (field.type === 'consent') {
    const at =
      isConsent(given) && /^\d{4}-\d\d-\d\d/.test(given.acceptedAt) && Date.parse(given.acceptedAt)
    const version = at && tidyLine(given.version)
    if (!version || version.length > SIZES.name) return refuseOperator(CONSENT_SHAPE)
    return { version, acceptedAt: new Date(at).toISOString() }
  }
  if (typeof given !== 'string') return refuseOperator('Give a string, or null.')
  const text = tidyLine(given)
  if (!text) return null
  if (field.type === 'choice') {
    const items = optionsOf(field)
    return items.includes(text) ? text : refuse('field-choice', { items })
  }
  const count = field.maxLength ?? SIZES.textField
  return [...text].length > count ? refuse('field-too-long', { count }) : text
}

function collect(results: [name: string, result: FieldValue | Refusal][]): ParsedFields {
  const errors = results.flatMap(([field, result]) =>
    isRefusal(result) ? { ...result, field } : [],
  )
  if (errors[0]) return { ...errors[0], errors }
  return { ok: true, values: Object.fromEntries(results) as FieldValues }
}

function parseInput(field: UserField, name: string, typed: Typed): FieldValue | Refusal {
  const text = typed[name] ?? ''
  if (field.type === 'text' || field.type === 'choice') {
    const missing = field.type === 'text' ? 'field-empty' : 'field-unchosen'
    return parseValue(field, text) ?? (field.required ? refuse(missing) : null)
  }
  if (/^(|off|false|0)$/.test(text))
    return field.required ? refuse('field-unticked') : parseValue(field, null)
  if (field.type === 'checkbox') return true
  const { version } = field
  if ((typed[versionInput(name)] ?? version) !== version) return refuse('field-new-version')
  return { version, acceptedAt: new Date().toISOString() }
}

/** For a form that shows these fields. It refuses with an error for each that is wrong. */
export function parseFieldsForm(fields: UserFields, typed: Typed): ParsedFields {
  return collect(
    Object.entries(fields).map(([name, field]) => [name, parseInput(field, name, typed)]),
  )
}

/** For the operator, who gives only what is to change, and may clear a required field. */
export function parseFieldValues(fields: UserFields, given: Record<string, unknown>): ParsedFields {
  const unknown = () =>
    refuseOperator(
      `There is no such field. Declared are: ${Object.keys(fields).join(', ') || 'none'}.`,
    )
  return collect(
    Object.entries(given)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => {
        const field = Object.hasOwn(fields, name) && fields[name]
        return [name, field ? parseValue(field, value) : unknown()]
      }),
  )
}
