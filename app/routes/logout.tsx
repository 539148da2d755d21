import { redirectDocument, type ActionFunctionArgs, type LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { findSignedIn, signOut } from '~/flows/session'
import { redirectToOf } from '~/http/guards'
import { displayAddress } from '~/input/address'
import { END_SESSION_PATH } from '~/input/openid'
import { Page, Verbatim } from '~/ui/card'
import { ActionForm, Button } from '~/ui/form'
import { Message } from '~/ui/message'
import { titled, useTranslator } from '~/ui/site'

export const meta = titled('title.signOut')

/** Following a link signs nobody out, since any site could plant one. */
export async function loader(
  args: LoaderFunctionArgs,
): Promise<{ email: string | null; redirectTo: string | null }> {
  const session = await findSignedIn(args.context.app, args.context.visitor)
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
  const t = useTranslator()
  const { email, redirectTo } = useLoaderData<typeof loader>()
  if (!email) {
    return (
      <Page title={t('logout.doneTitle')} lead={t('logout.doneLead')}>
        <Link to={redirectTo ?? '/login'} reloadDocument className="button">
          {t(redirectTo ? 'common.continue' : 'common.signIn')}
        </Link>
      </Page>
    )
  }
  // An app's request to sign out would only lead back here.
  const stay = redirectTo?.startsWith(END_SESSION_PATH) ? null : redirectTo
  return (
    <Page
      title={t('title.signOut')}
      lead={<Message id="common.signedInAs" values={{ email: <Verbatim>{email}</Verbatim> }} />}
      footer={
        <Link to={stay ?? '/account'} reloadDocument>
          {t('logout.stay')}
        </Link>
      }
    >
      <ActionForm>
        <Button>{t('common.signOut')}</Button>
      </ActionForm>
    </Page>
  )
}
