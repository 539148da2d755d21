import type { ActionFunctionArgs } from '@remix-run/node'
import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import { askForMail } from '~/http/entry-actions'
import { AddressForm } from '~/ui/address-form'
import { AlreadySignedIn } from '~/ui/already-signed-in'
import { Page } from '~/ui/card'
import { titled, useKeepRedirect } from '~/ui/site'

export { loadSignedIn as loader } from '~/http/signed-in'

export const meta = titled('Create your account')

export function action(args: ActionFunctionArgs): Promise<Response> {
  return askForMail(args, 'signup')
}

export default function Signup(): ReactElement {
  const keep = useKeepRedirect()
  return (
    <Page
      title="Create your account"
      lead="We will email you a code to confirm your address."
      footer={
        <>
          Already have an account? <Link to={keep('/login')}>Sign in</Link>
        </>
      }
    >
      <AlreadySignedIn />
      <AddressForm button="Continue" />
    </Page>
  )
}
