import { redirect, type ActionFunctionArgs, type LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { loadGrant, submitPassword, type GrantPage } from '~/http/entry-actions'
import { DeadEnd } from '~/ui/card'
import { PasswordPage } from '~/ui/password-page'
import { titled, useTranslator } from '~/ui/site'
import { StandingPage } from '~/ui/standing-page'

export const meta = titled('title.newPassword')

export function loader(args: LoaderFunctionArgs): Promise<GrantPage> {
  if (args.context.app.policy.passwordMode === 'off') throw redirect('/magic-link')
  return loadGrant(args, 'reset')
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  return submitPassword(args, 'reset')
}

export default function ResetPassword(): ReactElement {
  const t = useTranslator()
  const { grant, standing } = useLoaderData<typeof loader>()
  if (grant) return <PasswordPage {...grant} purpose="reset" grantId={grant.id} />
  if (standing) return <StandingPage standing={standing} />
  return (
    <DeadEnd
      title={t('onboarding.expiredTitle')}
      lead={t('reset.expiredLead')}
      to="/forgot-password"
      label={t('onboarding.newCode')}
    />
  )
}
