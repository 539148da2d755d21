import { redirect, type ActionFunctionArgs, type LoaderFunctionArgs } from '@remix-run/node'
import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import { askForMail } from '~/http/entry-actions'
import { AddressForm } from '~/ui/address-form'
import { Page } from '~/ui/card'
import { titled, useKeepRedirect, useTranslator } from '~/ui/site'

export const meta = titled('title.reset')

/** Without passwords, whoever follows an old link here gets in by mail instead. */
export function loader({ context, request }: LoaderFunctionArgs): Response | null {
  const off = context.app.policy.passwordMode === 'off'
  return off ? redirect(`/magic-link${new URL(request.url).search}`) : null
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  return askForMail(args, args.context.app.policy.passwordMode === 'off' ? 'sign-in' : 'reset')
}

export default function ForgotPassword(): ReactElement {
  const t = useTranslator()
  const keep = useKeepRedirect()
  return (
    <Page
      title={t('title.reset')}
      lead={t('reset.lead')}
      footer={<Link to={keep('/login')}>{t('reset.back')}</Link>}
    >
      <AddressForm button={t('reset.button')} />
    </Page>
  )
}
