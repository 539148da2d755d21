import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { askForMail } from '~/http/entry-actions'
import { requireRecentAddress } from '~/http/guards'
import { AccountCard } from '~/ui/account'
import { Verbatim } from '~/ui/card'
import { AddressForm } from '~/ui/address-form'
import { titled } from '~/ui/site'

export const meta = titled('Change your email address')

export function loader(args: LoaderFunctionArgs): Promise<{ email: string }> {
  return requireRecentAddress(args)
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  return askForMail(args, 'change-email')
}

export default function ChangeEmail(): ReactElement {
  const { email } = useLoaderData<typeof loader>()
  return (
    <AccountCard
      title="Change your email address"
      lead={
        <>
          We will send a code to the new address. After the change, <Verbatim>{email}</Verbatim>{' '}
          gets a link that can undo it for seven days.
        </>
      }
    >
      <AddressForm label="New email address" button="Send code" />
    </AccountCard>
  )
}
