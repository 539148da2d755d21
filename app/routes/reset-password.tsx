import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { loadGrant, submitPassword, type GrantPage } from '~/http/entry-actions'
import { DeadEnd } from '~/ui/card'
import { PasswordPage } from '~/ui/password-page'
import { titled } from '~/ui/site'

export const meta = titled('Choose a new password')

export function loader(args: LoaderFunctionArgs): Promise<GrantPage> {
  return loadGrant(args, 'reset')
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  return submitPassword(args, 'reset')
}

export default function ResetPassword(): ReactElement {
  const { grant } = useLoaderData<typeof loader>()
  if (grant)
    return (
      <PasswordPage
        purpose="reset"
        target={grant.target}
        offer={grant.offer}
        action={`/reset-password?grant=${grant.id}`}
      />
    )
  const lead =
    'It is open once, for ten minutes after you enter a reset code, and closes if the account changes.'
  return (
    <DeadEnd
      title="This page has expired"
      lead={lead}
      to="/forgot-password"
      label="Get a new code"
    />
  )
}
