import type { ActionFunctionArgs } from '@remix-run/node'
import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import { askForMail } from '~/http/entry-actions'
import { AddressForm } from '~/ui/address-form'
import { Page } from '~/ui/card'
import { titled, useKeepRedirect } from '~/ui/site'

export const meta = titled('Reset your password')

export function action(args: ActionFunctionArgs): Promise<Response> {
  return askForMail(args, 'reset')
}

export default function ForgotPassword(): ReactElement {
  const keep = useKeepRedirect()
  return (
    <Page
      title="Reset your password"
      lead="We will email you a link and a code to choose a new one."
      footer={<Link to={keep('/login')}>Back to sign-in</Link>}
    >
      <AddressForm button="Send reset link" />
    </Page>
  )
}
