import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { loadGrant, submitPassword, type GrantPage } from '~/http/entry-actions'
import { DeadEnd } from '~/ui/card'
import { PasswordPage } from '~/ui/password-page'
import { titled } from '~/ui/site'

export const meta = titled('Choose a password')

export function loader(args: LoaderFunctionArgs): Promise<GrantPage> {
  return loadGrant(args, 'signup')
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  return submitPassword(args, 'signup')
}

export default function Onboarding(): ReactElement {
  const { grant } = useLoaderData<typeof loader>()
  if (grant)
    return (
      <PasswordPage
        purpose="signup"
        target={grant.target}
        offer={grant.offer}
        action={`/onboarding?grant=${grant.id}`}
      />
    )
  const lead = 'It is open once, for ten minutes after you enter a sign-up code.'
  return <DeadEnd title="This page has expired" lead={lead} to="/signup" label="Get a new code" />
}
