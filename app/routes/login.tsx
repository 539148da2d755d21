import type { ActionFunctionArgs } from '@remix-run/node'
import { Link, useActionData, useSearchParams } from '@remix-run/react'
import { useState, type ReactElement } from 'react'
import { signIn } from '~/http/entry-actions'
import type { FormReply } from '~/http/form-reply'
import { AlreadySignedIn } from '~/ui/already-signed-in'
import { Note, Page } from '~/ui/card'
import { EmailField } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { PasskeySignIn } from '~/ui/passkey'
import { PasswordField } from '~/ui/password-field'
import { titled, useKeepRedirect, useSite } from '~/ui/site'

export { loadSignedIn as loader } from '~/http/signed-in'

export const meta = titled('Sign in')

export function action(args: ActionFunctionArgs): Promise<Response> {
  return signIn(args)
}

export default function Login(): ReactElement {
  const { name, passkeys } = useSite()
  const keep = useKeepRedirect()
  const [query] = useSearchParams()
  const posted = useActionData<FormReply>()?.result?.initialValue?.email as string | undefined
  const [email, setEmail] = useState(posted ?? query.get('email') ?? undefined)

  return (
    <Page
      title="Sign in"
      lead={`Welcome back to ${name}.`}
      footer={
        <>
          No account yet? <Link to={keep('/signup', email)}>Sign up</Link>
        </>
      }
    >
      {query.get('done') === 'deleted' && (
        <Note tone="good">
          Your account has been deleted.
          {query.has('restorable') &&
            ' A link that we emailed can still undo this. The account is erased when that link expires, in seven days at most.'}
        </Note>
      )}
      <AlreadySignedIn />
      <ActionForm>
        <EmailField
          autoComplete="username webauthn"
          defaultValue={query.get('email') ?? undefined}
          onChange={(event) => setEmail(event.target.value)}
          autoFocus
        />
        <PasswordField aside={<Link to={keep('/forgot-password', email)}>Forgot it?</Link>} />
        <Button>Sign in</Button>
      </ActionForm>
      <p className="or">or</p>
      <div className="choices">
        <Link to={keep('/magic-link', email)} className="button button-secondary">
          Email me a sign-in link
        </Link>
        {passkeys && <PasskeySignIn autofill>Use a passkey</PasskeySignIn>}
      </div>
    </Page>
  )
}
