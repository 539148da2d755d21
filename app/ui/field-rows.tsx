import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { FieldView } from '~/http/user-fields'
import { isConsent } from '~/input/fields/values'
import { Row, Section, When } from './account'
import { Message } from './message'
import { useTranslator } from './site'
import { chosenText, isBox } from './user-fields'

function Value({ field }: { field: FieldView }): ReactElement {
  const t = useTranslator()
  const { value } = field
  if (isConsent(value)) {
    const values = { version: <bdi>{value.version}</bdi>, date: <When at={value.acceptedAt} /> }
    return <Message id="fields.accepted" values={values} />
  }
  if (isBox(field)) return <>{t(value ? 'fields.yes' : 'fields.no')}</>
  return <>{chosenText(field) ?? t('account.notSet')}</>
}

/** On the account page. One that only the operator sets is shown once it has a value. */
export function FieldRows({ fields }: { fields: FieldView[] }): ReactElement | null {
  const t = useTranslator()
  const shown = fields.filter(({ isOperators, value }) => !isOperators || value)
  if (shown.length === 0) return null
  const action = shown.some(({ isOperators }) => !isOperators) && (
    <Link to="details" className="small">
      {t('fields.change')}
    </Link>
  )
  return (
    <Section title={t('title.details')} action={action}>
      {shown.map((field) => (
        <Row key={field.name} title={field.label} detail={<Value field={field} />} />
      ))}
    </Section>
  )
}
