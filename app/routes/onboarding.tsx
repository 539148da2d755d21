import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import { loadGrant, submitPassword, type GrantPage } from '~/http/entry-actions'
import { DeadEnd } from '~/ui/card'
import { PasswordPage } from '~/ui/password-page'
import { titled, useTranslator } from '~/ui/site'
import { StandingPage } from '~/ui/standing-page'

export const meta = titled('title.finishSignup')

export function loader(args: LoaderFunctionArgs): Promise<GrantPage> {
  return loadGrant(args, 'signup')
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  return submitPassword(args, 'signup')
}

export default function Onboarding(): ReactElement {
  const t = useTranslator()
  const { grant, fields, standing } = useLoaderData<GrantPage>()
  const [query] = useSearchParams()
  if (grant)
    return (
      <PasswordPage
        purpose="signup"
        target={grant.target}
        clientName={grant.clientName}
        grantId={grant.id}
        fields={fields}
        fromProvider={grant.fromProvider}
      />
    )
  if (standing) return <StandingPage standing={standing} />
  if (query.get('for') === 'provider')
    return (
      <DeadEnd
        title={t('onboarding.expiredTitle')}
        lead={t('onboarding.providerExpiredLead')}
        to="/login"
        label={t('link.toSignIn')}
      />
    )
  return (
    <DeadEnd
      title={t('onboarding.expiredTitle')}
      lead={t('onboarding.expiredLead')}
      to="/signup"
      label={t('onboarding.newCode')}
    />
  )
}
