import type { ActionFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { askForMail } from '~/http/entry-actions'
import type { SignedInPage } from '~/http/signed-in'
import { AddressForm } from '~/ui/address-form'
import { AlreadySignedIn } from '~/ui/already-signed-in'
import { DeadEnd, Page } from '~/ui/card'
import { Message } from '~/ui/message'
import { titled, useSite, useTranslator } from '~/ui/site'
import { ProviderButtons } from '~/ui/sso/provider-buttons'
import { TermsNote } from '~/ui/terms-note'

export { loadSignedIn as loader } from '~/http/signed-in'

export const meta = titled('title.signup')

export function action(args: ActionFunctionArgs): Promise<Response> {
  return askForMail(args, 'signup')
}

export default function Signup(): ReactElement {
  const t = useTranslator()
  const { clientName } = useLoaderData<SignedInPage>()
  const { signup, providers } = useSite()
  if (signup === 'closed')
    return (
      <DeadEnd
        title={t('signup.closedTitle')}
        lead={t('signup.closedLead')}
        to="/login"
        label={t('link.toSignIn')}
      />
    )
  return (
    <Page
      clientName={clientName}
      title={t('title.signup')}
      lead={t(signup === 'invite' ? 'signup.inviteLead' : 'signup.lead')}
      footer={<Message id="signup.haveAccount" to="/login" />}
    >
      <AlreadySignedIn />
      <AddressForm button={t('common.continue')} />
      {providers.length > 0 && (
        <>
          <p className="or">{t('common.or')}</p>
          <div className="choices">
            <ProviderButtons />
          </div>
          <TermsNote />
        </>
      )}
    </Page>
  )
}
