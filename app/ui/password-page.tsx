import type { ReactElement } from 'react'
import type { OfferView } from '~/http/recovery'
import { Page, Verbatim } from './card'
import { Field } from './field'
import { ActionForm, Button } from './form'
import { Message } from './message'
import { NewPasswordField, Username } from './password-field'
import { TakeBackOffer } from './recovery/offer'
import { useTranslator } from './site'
import { TermsNote } from './terms-note'

const wording = {
  signup: { title: 'title.choosePassword', lead: 'onboarding.lead', button: 'onboarding.button' },
  reset: { title: 'title.newPassword', lead: 'reset.chooseLead', button: 'reset.save' },
} as const

export function PasswordPage({
  purpose,
  target,
  action,
  offer,
}: {
  purpose: keyof typeof wording
  target: string
  action?: string
  offer?: OfferView
}): ReactElement {
  const t = useTranslator()
  const { title, lead, button } = wording[purpose]
  const isNew = purpose === 'signup'
  return (
    <Page
      title={t(title)}
      lead={<Message id={lead} values={{ email: <Verbatim>{target}</Verbatim> }} />}
    >
      {offer && <TakeBackOffer offer={offer} />}
      <ActionForm action={action}>
        {isNew && (
          <Field name="name" label={t('field.nameOptional')} autoComplete="name" autoFocus />
        )}
        <Username address={target} />
        <NewPasswordField
          label={t(isNew ? 'field.password' : 'field.newPassword')}
          autoFocus={!isNew}
        />
        <Button>{t(button)}</Button>
      </ActionForm>
      {isNew && <TermsNote />}
    </Page>
  )
}
