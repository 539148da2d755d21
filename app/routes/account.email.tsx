import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { askForMail } from '~/http/entry-actions'
import { requireRecentAddress } from '~/http/guards'
import { AccountCard } from '~/ui/account'
import { Verbatim } from '~/ui/card'
import { AddressForm } from '~/ui/address-form'
import { Message } from '~/ui/message'
import { titled, useTranslator } from '~/ui/site'

export const meta = titled('title.changeEmail')

export function loader(args: LoaderFunctionArgs): Promise<{ email: string }> {
  return requireRecentAddress(args)
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  return askForMail(args, 'change-email')
}

export default function ChangeEmail(): ReactElement {
  const t = useTranslator()
  const { email } = useLoaderData<typeof loader>()
  return (
    <AccountCard
      title={t('title.changeEmail')}
      lead={<Message id="changeEmail.lead" values={{ email: <Verbatim>{email}</Verbatim> }} />}
    >
      <AddressForm label={t('changeEmail.label')} button={t('changeEmail.button')} />
    </AccountCard>
  )
}
