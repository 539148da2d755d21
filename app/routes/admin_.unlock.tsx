import {
  redirectDocument,
  type ActionFunctionArgs,
  type LoaderFunctionArgs,
  type MetaFunction,
} from '@remix-run/node'
import { Link, useActionData, useLoaderData } from '@remix-run/react'
import { useEffect, type ReactElement } from 'react'
import * as z from 'zod'
import {
  CONSOLE,
  mailConsoleLink,
  viewUnlockPage,
  type UnlockPage,
} from '~/flows/admin/console-link'
import { inEnglish, unwrapForAdmin } from '~/http/admin/guards'
import { signInAgain } from '~/http/entry-actions'
import { formIdOf } from '~/http/form-reply'
import { redirectToOf } from '~/http/guards'
import { submit } from '~/http/submit'
import { Page, Verbatim } from '~/ui/card'
import { ActionForm, Button } from '~/ui/form'
import { JourneyLink } from '~/ui/journey'
import { PasskeySignIn } from '~/ui/passkey'
import { errorTitle, titled } from '~/ui/site'

export { ErrorPage as ErrorBoundary } from '~/ui/error-page'

const OBSTACLES = {
  'factor-gone':
    'The second factor that you signed in with is gone. Sign in with one that you have now.',
  'factor-unsettled':
    'Your second factor is new, so confirm that you set it up. In this browser, open the link in our email about it, and choose “This was me”.',
  'address-unsettled':
    'Your address is new, so confirm that you changed it. Open the link that we sent to your old address, and choose “This was me”.',
}

export const meta: MetaFunction = (args) =>
  (args.error ? errorTitle : titled('Open the console'))(args)

export async function loader(args: LoaderFunctionArgs): Promise<UnlockPage> {
  const { page } = unwrapForAdmin(
    args,
    await viewUnlockPage(args.context.app, args.context.visitor),
  )
  if (!page) throw redirectDocument(redirectToOf(args) ?? CONSOLE)
  return page
}

export async function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  await loader(args)
  if (form.get('intent') === 'passkey') return signInAgain(inEnglish(args))
  return submit(inEnglish(args), z.object({}), () =>
    mailConsoleLink(app, visitor, redirectToOf(args)),
  )
}

function MailLink({ email, hasPasskey, wasSent }: UnlockPage): ReactElement {
  const postsItself = !useActionData() && !wasSent && !hasPasskey
  useEffect(() => {
    if (postsItself) document.forms.namedItem(formIdOf())?.requestSubmit()
  }, [postsItself])
  return (
    <ActionForm>
      {wasSent && (
        <p className="note" role="status">
          We have sent a link to <Verbatim>{email}</Verbatim>. Open it in this browser.
        </p>
      )}
      <Button look={wasSent || hasPasskey ? 'secondary' : 'primary'}>
        {wasSent ? 'Send another link' : 'Email me a link'}
      </Button>
    </ActionForm>
  )
}

export default function Unlock(): ReactElement {
  const page = useLoaderData<typeof loader>()
  const { email, hasPasskey, obstacle } = page
  return (
    <div lang="en" dir="ltr">
      <Page
        title="Open the console"
        lead="A code can be given away, so the console also takes a passkey or an emailed link, once in a session."
        footer={<Link to="/account">Back to your account</Link>}
      >
        {hasPasskey && <PasskeySignIn ceremony="confirm">Use a passkey</PasskeySignIn>}
        {obstacle ? <p className="note">{OBSTACLES[obstacle]}</p> : <MailLink {...page} />}
        {obstacle === 'factor-gone' && (
          <JourneyLink to="/account/confirm" className="button button-secondary">
            Sign in again
          </JourneyLink>
        )}
        <details className="help small">
          <summary>No email?</summary>
          <p>
            On the server, <code translate="no">countersign users console-link {email}</code> prints
            a link.
          </p>
        </details>
      </Page>
    </div>
  )
}
