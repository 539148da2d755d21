import type { ActionFunctionArgs } from '@remix-run/node'
import { Link, useActionData, useLoaderData, useSearchParams } from '@remix-run/react'
import { useState, type ReactElement } from 'react'
import { signIn } from '~/http/entry-actions'
import type { FormReply } from '~/http/form-reply'
import type { SignedInPage } from '~/http/signed-in'
import { AlreadySignedIn } from '~/ui/already-signed-in'
import { Note, Page } from '~/ui/card'
import { EmailField } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { Message } from '~/ui/message'
import { PasskeySignIn } from '~/ui/passkey'
import { PasswordField } from '~/ui/password-field'
import { titled, useKeepRedirect, useSite, useTranslator } from '~/ui/site'
import { ProviderButtons } from '~/ui/sso/provider-buttons'
import { TermsNote } from '~/ui/terms-note'

export { loadSignedIn as loader } from '~/http/signed-in'

export const meta = titled('title.signIn')

export function action(args: ActionFunctionArgs): Promise<Response> {
  return signIn(args)
}

export default function Login(): ReactElement {
  const t = useTranslator()
  const { passkeys, signup, passwordMode, providers } = useSite()
  const passwords = passwordMode !== 'off'
  const worksWithoutScript = passwords || providers.length > 0
  const keep = useKeepRedirect()
  const { clientName } = useLoaderData<SignedInPage>()
  const [query] = useSearchParams()
  const posted = useActionData<FormReply>()?.result?.initialValue?.email as string | undefined
  const [email, setEmail] = useState(posted ?? query.get('email') ?? undefined)

  return (
    <Page
      clientName={clientName}
      title={t('title.signIn')}
      lead={t('login.lead')}
      footer={
        signup !== 'closed' && (
          <Message
            id={signup === 'invite' ? 'login.invited' : 'login.noAccount'}
            to={keep('/signup', email)}
          />
        )
      }
    >
      {query.get('done') === 'deleted' && (
        <Note tone="good">
          {t(query.has('restorable') ? 'login.deletedRestorable' : 'login.deleted')}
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
        {passwords && (
          <PasswordField
            aside={<Link to={keep('/forgot-password', email)}>{t('login.forgot')}</Link>}
          />
        )}
        <Button>{t(passwords ? 'common.signIn' : 'login.byMail')}</Button>
      </ActionForm>
      {(worksWithoutScript || passkeys) && (
        <p className={worksWithoutScript ? 'or' : 'or needs-script'}>{t('common.or')}</p>
      )}
      <div className="choices">
        {passwords && (
          <Link to={keep('/magic-link', email)} className="button button-secondary">
            {t('login.byMail')}
          </Link>
        )}
        {passkeys && <PasskeySignIn autofill>{t('passkey.use')}</PasskeySignIn>}
        <ProviderButtons />
      </div>
      {providers.length > 0 && signup !== 'closed' && <TermsNote />}
    </Page>
  )
}
