import type { ActionFunctionArgs } from '@remix-run/node'
import { useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import { signIn } from '~/http/entry-actions'
import type { SignedInPage } from '~/http/signed-in'
import { AlreadySignedIn } from '~/ui/already-signed-in'
import { Note, Page } from '~/ui/card'
import { useResult } from '~/ui/carried-over'
import { EmailTokenField } from '~/ui/email-token-field'
import { EmailField } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { JourneyLink } from '~/ui/journey'
import { Message } from '~/ui/message'
import { PasskeySignIn } from '~/ui/passkey'
import { PasswordField } from '~/ui/password-field'
import { titled, useSite, useTranslator } from '~/ui/site'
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
  const { clientName, emailTokenNonce } = useLoaderData<SignedInPage>()
  const [query] = useSearchParams()
  const result = useResult()

  return (
    <Page
      clientName={clientName}
      title={t('title.signIn')}
      lead={t('login.lead')}
      footer={
        signup !== 'closed' && (
          <Message id={signup === 'invite' ? 'login.invited' : 'login.noAccount'} to="/signup" />
        )
      }
    >
      {result === 'deleted' && (
        <Note tone="good">
          {t(query.has('restorable') ? 'login.deletedRestorable' : 'login.deleted')}
        </Note>
      )}
      <AlreadySignedIn />
      <ActionForm>
        <EmailField
          autoComplete="username webauthn"
          defaultValue={query.get('email') ?? undefined}
          autoFocus={passwords || !emailTokenNonce}
        />
        {passwords && (
          <PasswordField
            aside={<JourneyLink to="/forgot-password">{t('login.forgot')}</JourneyLink>}
          />
        )}
        {!passwords && <EmailTokenField />}
        <Button>{t(passwords ? 'common.signIn' : 'login.byMail')}</Button>
      </ActionForm>
      {(worksWithoutScript || passkeys) && (
        <p className={worksWithoutScript ? 'or' : 'or needs-script'}>{t('common.or')}</p>
      )}
      <div className="choices">
        {passwords && (
          <JourneyLink to="/magic-link" className="button button-secondary">
            {t('login.byMail')}
          </JourneyLink>
        )}
        {passkeys && (
          <PasskeySignIn
            look="secondary"
            autofill
            ifLost={<JourneyLink to="/recovery-code">{t('twoFactor.useRecoveryCode')}</JourneyLink>}
          />
        )}
        <ProviderButtons />
      </div>
      {providers.length > 0 && signup !== 'closed' && <TermsNote />}
    </Page>
  )
}
