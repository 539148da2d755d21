// The values of a team's user fields. An account stores them together, as JSON.
import type {
  ChoiceField,
  Consent,
  FieldValue,
  FieldValues,
  UserField,
  UserFields,
} from '~/base/config'
import { isEmpty } from '~/base/objects'

export function optionsOf({ options }: ChoiceField): string[] {
  return Array.isArray(options) ? options : Object.keys(options)
}

export function isConsent(value: unknown): value is Consent {
  const { version, acceptedAt } = (value ?? {}) as Partial<Consent>
  return typeof version === 'string' && typeof acceptedAt === 'string'
}

export function filterFields(
  fields: UserFields,
  isWanted: (field: UserField, name: string) => boolean | undefined,
): UserFields {
  return Object.fromEntries(Object.entries(fields).filter(([name, field]) => isWanted(field, name)))
}

/** Those that the person may set. */
export function personsFields(fields: UserFields): UserFields {
  return filterFields(fields, ({ setBy }) => setBy !== 'operator')
}

/** Also those of fields that are no longer declared. */
export function fromStored(stored: string | null): FieldValues {
  return stored ? (JSON.parse(stored) as FieldValues) : {}
}

export function toStored(values: FieldValues): string | null {
  const set = Object.entries(values).filter(([, value]) => value)
  return set.length > 0 ? JSON.stringify(Object.fromEntries(set)) : null
}

/** A value from before the field's type or options were changed counts as none. */
function fitted(field: UserField, value: unknown): FieldValue {
  if (field.type === 'checkbox') return value === true
  if (field.type === 'consent') return isConsent(value) ? value : null
  if (typeof value !== 'string') return null
  return field.type === 'text' || optionsOf(field).includes(value) ? value : null
}

/** A value for each declared field, and no other. */
export function valuesOf(fields: UserFields, stored: string | null): FieldValues {
  const values = fromStored(stored)
  return Object.fromEntries(
    Object.entries(fields).map(([name, field]) => [name, fitted(field, values[name])]),
  )
}

/** For JSON that others read. A site without fields has no such key. */
export function asProperty(values: FieldValues): { fields?: FieldValues } {
  return isEmpty(values) ? {} : { fields: values }
}

function isOutdated(field: UserField, value: FieldValue | undefined): boolean {
  return field.type === 'consent' && isConsent(value) && value.version !== field.version
}

/** What a sign-in asks for: required fields without a value, and consents to an older version. */
export function missingFields(fields: UserFields, values: FieldValues): UserFields {
  return filterFields(
    fields,
    (field, name) => (field.required && !values[name]) || isOutdated(field, values[name]),
  )
}

/** The hidden input that says which version of a consent the page showed. */
export function versionInput(name: string): string {
  return `${name}-version`
}
