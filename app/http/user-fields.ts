// The team's user fields, as pages show and post them.
import type { AppLoadContext } from '@remix-run/node'
import type { FieldValue, FieldValues, UserField, UserFields } from '~/base/config'
import type { Services } from '~/flows/services'
import { hrefOfOwn } from '~/flows/team/own-path'
import { textIn } from '~/i18n/own-text'
import { optionsOf, personsFields } from '~/input/fields/values'
import { fromHref } from '~/input/redirect'
import { fields as inputs } from './fields'

/** In one language. */
export interface FieldView {
  name: string
  type: UserField['type']
  label: string
  hint?: string
  required: boolean
  /** Only the operator can change it. */
  isOperators: boolean
  options?: [value: string, label: string][]
  version?: string
  url?: string
  value?: FieldValue
}

function particularsOf(app: Services, field: UserField, language: string): Partial<FieldView> {
  if (field.type === 'consent') {
    const href = field.url && hrefOfOwn(app, textIn(field.url, language))
    return { version: field.version, url: href && fromHref(app.site, href) }
  }
  if (field.type !== 'choice') return {}
  const labels = new Map(Array.isArray(field.options) ? [] : Object.entries(field.options))
  return { options: optionsOf(field).map((one) => [one, textIn(labels.get(one) ?? one, language)]) }
}

export function toFieldViews(
  app: Services,
  fields: UserFields,
  language: string,
  values: FieldValues = {},
): FieldView[] {
  return Object.entries(fields).map(([name, field]) => ({
    name,
    type: field.type,
    label: textIn(field.label, language),
    hint: field.hint && textIn(field.hint, language),
    required: !!field.required,
    isOperators: field.setBy === 'operator',
    value: values[name],
    ...particularsOf(app, field, language),
  }))
}

export function signupFieldsOf({ app, visitor }: AppLoadContext): FieldView[] {
  return toFieldViews(app, personsFields(app.config.fields), visitor.t.language)
}

/** As part of a form's schema, they keep what was typed after a refusal. The flow judges them. */
export function fieldInputsOf({ app }: AppLoadContext): object {
  return Object.fromEntries(Object.keys(app.config.fields).map((name) => [name, inputs.text]))
}
