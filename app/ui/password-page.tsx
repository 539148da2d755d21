import type { ReactElement } from 'react'
import type { OfferView } from '~/http/recovery'
import { Page, Verbatim } from './card'
import { Field } from './field'
import { ActionForm, Button } from './form'
import { NewPasswordField, Username } from './password-field'
import { TakeBackOffer } from './recovery/offer'

const wording = {
  signup: {
    title: 'Choose a password',
    lead: 'This is the last step to create the account for',
    button: 'Create account',
  },
  reset: {
    title: 'Choose a new password',
    lead: 'Every other device will be signed out of',
    button: 'Save password',
  },
}

export type PasswordPurpose = keyof typeof wording

export function PasswordPage({
  purpose,
  target,
  action,
  offer,
}: {
  purpose: PasswordPurpose
  target: string
  action?: string
  offer?: OfferView
}): ReactElement {
  const { title, lead, button } = wording[purpose]
  const isNew = purpose === 'signup'
  return (
    <Page
      title={title}
      lead={
        <>
          {lead} <Verbatim>{target}</Verbatim>.
        </>
      }
    >
      {offer && <TakeBackOffer offer={offer} />}
      <ActionForm action={action}>
        {isNew && <Field name="name" label="Name (optional)" autoComplete="name" autoFocus />}
        <Username address={target} />
        <NewPasswordField label={isNew ? 'Password' : 'New password'} autoFocus={!isNew} />
        <Button>{button}</Button>
      </ActionForm>
    </Page>
  )
}
