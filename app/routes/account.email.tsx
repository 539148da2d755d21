import type { ActionFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { askForMail } from '~/http/entry-actions'
import { AccountCard } from '~/ui/account'
import { Verbatim } from '~/ui/card'
import { AddressForm } from '~/ui/address-form'
import { Message } from '~/ui/message'
import { titled, useTranslator } from '~/ui/site'

export { requireRecentAddress as loader } from '~/http/guards'

export const meta = titled('title.changeEmail')

export function action(args: ActionFunctionArgs): Promise<Response> {
  return askForMail(args, 'change-email')
}

export default function ChangeEmail(): ReactElement {
  const t = useTranslator()
  const { email } = useLoaderData<{ email: string }>()
  return (
    <AccountCard
      title={t('title.changeEmail')}
      lead={<Message id="changeEmail.lead" values={{ email: <Verbatim>{email}</Verbatim> }} />}
    >
      <AddressForm label={t('changeEmail.label')} button={t('changeEmail.button')} />
    </AccountCard>
  )
}
