// The team's user fields: as the inputs of a form, and as words.
import { Link } from '@remix-run/react'
import type { ReactElement, ReactNode } from 'react'
import type { FieldView } from '~/http/user-fields'
import type { Translator } from '~/i18n/translator'
import { isConsent, versionInput } from '~/input/fields/values'
import { Checkbox, Select } from './choice-fields'
import { Field } from './field'
import { useTranslator } from './site'

export function isBox({ type }: FieldView): boolean {
  return type === 'checkbox' || type === 'consent'
}

function Consent({ field, t }: { field: FieldView; t: Translator }): ReactElement {
  const { name, label, hint, required, version, url, value } = field
  const isCurrent = isConsent(value) && value.version === version
  return (
    <>
      <input type="hidden" name={versionInput(name)} value={version} />
      <Checkbox
        // A tick for one version must not stay for the next.
        key={version}
        {...{ name, label, required }}
        hint={value && !isCurrent ? t('fields.newVersion') : hint}
        defaultChecked={isCurrent}
        link={
          url && (
            <Link
              to={url}
              reloadDocument
              target="_blank"
              rel="noreferrer"
              aria-label={t('fields.readNamed')}
            >
              {t('fields.read')}
            </Link>
          )
        }
      />
    </>
  )
}

function Input({
  field,
  marksOptional,
}: {
  field: FieldView
  marksOptional: boolean
}): ReactElement {
  const t = useTranslator()
  const { name, type, hint, required, options, value } = field
  if (type === 'consent') return <Consent field={field} t={t} />
  if (type === 'checkbox')
    return <Checkbox {...{ name, hint, required }} label={field.label} defaultChecked={!!value} />
  const label =
    required || !marksOptional ? field.label : t('fields.optional', { label: field.label })
  const props = {
    name,
    label,
    hint,
    required,
    defaultValue: typeof value === 'string' ? value : '',
  }
  return options ? <Select {...props} options={[['', ''], ...options]} /> : <Field {...props} />
}

export function UserFields({
  fields,
  marksOptional = true,
}: {
  fields: FieldView[]
  marksOptional?: boolean
}): ReactElement {
  return (
    <>
      {fields.map((field) => (
        <Input key={field.name} field={field} marksOptional={marksOptional} />
      ))}
    </>
  )
}

/** Nothing for a field without a value. */
export function chosenText({ options, value }: FieldView): ReactNode {
  if (typeof value !== 'string') return undefined
  return <bdi>{options?.find(([option]) => option === value)?.[1] ?? value}</bdi>
}
