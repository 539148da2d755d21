import { redirectDocument, type ActionFunctionArgs, type LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { currentSession, signOut } from '~/flows/session'
import { redirectToOf } from '~/http/guards'
import { displayAddress } from '~/input/address'
import { Page, Verbatim } from '~/ui/card'
import { ActionForm, Button } from '~/ui/form'
import { titled } from '~/ui/site'

export const meta = titled('Sign out')

/** Following a link signs nobody out, since any site could plant one. */
export async function loader(
  args: LoaderFunctionArgs,
): Promise<{ email: string | null; redirectTo: string | null }> {
  const session = await currentSession(args.context.app, args.context.visitor)
  return {
    email: session ? displayAddress(session.user.email) : null,
    redirectTo: redirectToOf(args),
  }
}

export async function action(args: ActionFunctionArgs): Promise<Response> {
  await signOut(args.context.app, args.context.visitor)
  args.context.setSession(null)
  return redirectDocument(redirectToOf(args) ?? '/login', 303)
}

export default function Logout(): ReactElement {
  const { email, redirectTo } = useLoaderData<typeof loader>()
  if (!email) {
    return (
      <Page title="You are signed out" lead="Nobody is signed in on this browser.">
        <a href={redirectTo ?? '/login'} className="button">
          {redirectTo ? 'Continue' : 'Sign in'}
        </a>
      </Page>
    )
  }
  return (
    <Page
      title="Sign out"
      lead={
        <>
          You are signed in as <Verbatim>{email}</Verbatim>.
        </>
      }
      footer={<a href={redirectTo ?? '/account'}>Stay signed in</a>}
    >
      <ActionForm>
        <Button>Sign out</Button>
      </ActionForm>
    </Page>
  )
}
