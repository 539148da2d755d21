import type { ActionFunctionArgs } from '@remix-run/node'
import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import { askForMail } from '~/http/entry-actions'
import { AddressForm } from '~/ui/address-form'
import { AlreadySignedIn } from '~/ui/already-signed-in'
import { Page } from '~/ui/card'
import { titled, useKeepRedirect } from '~/ui/site'

export { loadSignedIn as loader } from '~/http/signed-in'

export const meta = titled('Sign in by email')

export function action(args: ActionFunctionArgs): Promise<Response> {
  return askForMail(args, 'sign-in')
}

export default function MagicLink(): ReactElement {
  const keep = useKeepRedirect()
  return (
    <Page
      title="Sign in by email"
      lead="We will send you a link and a code. You need no password."
      footer={<Link to={keep('/login')}>Sign in another way</Link>}
    >
      <AlreadySignedIn />
      <AddressForm button="Send sign-in link" />
    </Page>
  )
}
