import type { ReactElement } from 'react'
import { Page } from './card'
import { Field } from './field'
import { ActionForm, Button } from './form'
import { NewPasswordField, Username } from './password-field'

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
  'undo-email-change': {
    title: 'Undo the change of address',
    lead: 'Choose a new password. Every device will be signed out, ways to sign in that were added since the change will be removed, and the account will move back to',
    button: 'Undo the change',
  },
}

export type PasswordPurpose = keyof typeof wording

export function PasswordPage({
  purpose,
  target,
  action,
}: {
  purpose: PasswordPurpose
  target: string
  action?: string
}): ReactElement {
  const { title, lead, button } = wording[purpose]
  const isNew = purpose === 'signup'
  return (
    <Page
      title={title}
      lead={
        <>
          {lead} <strong>{target}</strong>.
        </>
      }
    >
      <ActionForm action={action}>
        {isNew && <Field name="name" label="Name (optional)" autoComplete="name" autoFocus />}
        <Username address={target} />
        <NewPasswordField label={isNew ? 'Password' : 'New password'} autoFocus={!isNew} />
        <Button>{button}</Button>
      </ActionForm>
    </Page>
  )
}
