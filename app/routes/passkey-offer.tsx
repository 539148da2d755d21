import { redirectDocument, type ActionFunctionArgs, type LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData, useSubmit } from '@remix-run/react'
import { useEffect, useState, type ReactElement } from 'react'
import { postponePasskeyOffer } from '~/flows/admission/passkey-offer'
import { addPasskeyAndGoOn } from '~/http/entry-actions'
import { redirectToOf, requireSession } from '~/http/guards'
import { Page } from '~/ui/card'
import { AddPasskey } from '~/ui/passkey'
import { titled, useTranslator } from '~/ui/site'

export const meta = titled('title.passkeyOffer')

export async function loader(args: LoaderFunctionArgs): Promise<{ next: string }> {
  await requireSession(args)
  return { next: redirectToOf(args) ?? args.context.app.config.home }
}

export async function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  if (form.get('intent') !== 'unsupported') return addPasskeyAndGoOn(args)
  await postponePasskeyOffer(app, visitor)
  return redirectDocument(redirectToOf(args) ?? args.context.app.config.home, 303)
}

async function canHoldPasskey(): Promise<boolean> {
  if (!window.PublicKeyCredential) return false
  return PublicKeyCredential.isUserVerifyingPlatformAuthenticatorAvailable().catch(() => false)
}

export default function PasskeyOffer(): ReactElement {
  const t = useTranslator()
  const { next } = useLoaderData<typeof loader>()
  const submit = useSubmit()
  const [supported, setSupported] = useState(false)

  useEffect(() => {
    void canHoldPasskey().then((can) =>
      can ? setSupported(true) : submit({ intent: 'unsupported' }, { method: 'post' }),
    )
  }, [submit])

  return (
    <div className={supported ? undefined : 'appears-late'}>
      <noscript>
        <meta httpEquiv="refresh" content={`0; url=${next}`} />
      </noscript>
      <Page title={t('title.passkeyOffer')} lead={t('passkey.lead')}>
        <div className="choices">
          <AddPasskey />
          <Link to={next} reloadDocument className="button button-secondary">
            {t('passkey.notNow')}
          </Link>
        </div>
      </Page>
    </div>
  )
}
