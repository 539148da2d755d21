import type { ActionFunctionArgs } from '@remix-run/node'
import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import { askForMail } from '~/http/entry-actions'
import { AddressForm } from '~/ui/address-form'
import { Page } from '~/ui/card'
import { titled, useKeepRedirect, useTranslator } from '~/ui/site'

export const meta = titled('title.reset')

export function action(args: ActionFunctionArgs): Promise<Response> {
  return askForMail(args, 'reset')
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
