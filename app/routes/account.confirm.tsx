import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { viewAccount } from '~/flows/account'
import { askForMail, signIn } from '~/http/entry-actions'
import { requireSession, unwrap } from '~/http/guards'
import { AccountCard } from '~/ui/account'
import { Verbatim } from '~/ui/card'
import { ActionForm, Button } from '~/ui/form'
import { PasskeySignIn } from '~/ui/passkey'
import { PasswordField, Username } from '~/ui/password-field'
import { titled } from '~/ui/site'

export const meta = titled('Confirm it is you')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<{ email: string; hasPasskey: boolean }> {
  const { account } = unwrap(args, await viewAccount(args.context.app, args.context.visitor))
  return { email: account.email, hasPasskey: account.passkeys.length > 0 }
}

/** Confirming is signing in again: the same factors, and a new session in place of the old. */
export async function action(args: ActionFunctionArgs): Promise<Response> {
  const { form } = args.context
  form.set('email', (await requireSession(args)).user.email)
  return form.get('intent') === 'mail' ? askForMail(args, 'sign-in') : signIn(args)
}

export default function Confirm(): ReactElement {
  const { email, hasPasskey } = useLoaderData<typeof loader>()
  return (
    <AccountCard
      title="Confirm it is you"
      lead={
        <>
          You are signed in as <Verbatim>{email}</Verbatim>. We will not ask again for ten minutes.
        </>
      }
    >
      <ActionForm>
        <Username address={email} />
        <PasswordField autoFocus />
        <Button>Confirm</Button>
      </ActionForm>
      <p className="or">or</p>
      <div className="choices">
        <ActionForm intent="mail">
          <Button look="secondary">Email me a code</Button>
        </ActionForm>
        {hasPasskey && <PasskeySignIn>Use a passkey</PasskeySignIn>}
      </div>
    </AccountCard>
  )
}
