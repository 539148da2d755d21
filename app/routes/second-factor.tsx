import { redirectDocument, type ActionFunctionArgs, type LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { viewRequiredFactor, type RequiredFactorPage } from '~/flows/sign-in/second-factor-page'
import { addPasskeyAndGoOn, signInAgain } from '~/http/entry-actions'
import { redirectToOf, unwrap } from '~/http/guards'
import { loadClientName } from '~/http/signed-in'
import { Page, Verbatim } from '~/ui/card'
import { JourneyLink, useJourneyUrl } from '~/ui/journey'
import { Message } from '~/ui/message'
import { AddPasskey, PasskeySignIn } from '~/ui/passkey'
import { titled, useSite, useTranslator } from '~/ui/site'

export const meta = titled('title.secondFactor')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<RequiredFactorPage & { clientName?: string }> {
  const { page } = unwrap(args, await viewRequiredFactor(args.context.app, args.context.visitor))
  if (!page) throw redirectDocument(redirectToOf(args) ?? args.context.app.config.home)
  return { ...page, clientName: await loadClientName(args) }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  return args.context.form.get('intent') === 'add' ? addPasskeyAndGoOn(args) : signInAgain(args)
}

function SetUpChoices(): ReactElement {
  const t = useTranslator()
  const { passkeys } = useSite()
  return (
    <div className="choices">
      <JourneyLink to="/account/two-factor" className="button">
        {t('authenticator.setUpTitle')}
      </JourneyLink>
      {passkeys && <AddPasskey look="secondary" />}
    </div>
  )
}

function PassChoices(): ReactElement {
  const t = useTranslator()
  const keep = useJourneyUrl()
  const { email, hasAuthenticator, hasPasskey } = useLoaderData<typeof loader>()
  return (
    <>
      <div className="choices">
        {hasPasskey && <PasskeySignIn ceremony="confirm" />}
        {hasAuthenticator && (
          <JourneyLink
            to="/account/confirm"
            className={hasPasskey ? 'button button-secondary' : 'button'}
          >
            {t('twoFactor.useApp')}
          </JourneyLink>
        )}
        {hasPasskey && (
          <noscript>
            <p className="note">{t('passkey.usingNeedsScript')}</p>
          </noscript>
        )}
      </div>
      <details className="help small">
        <summary>{t('secondFactor.lost')}</summary>
        <p>
          <Message id="secondFactor.notYours" to={keep('/magic-link', email)} />
        </p>
        <p>{t('twoFactor.otherwise')}</p>
      </details>
    </>
  )
}

export default function SecondFactorRequired(): ReactElement {
  const t = useTranslator()
  const { email, hasAuthenticator, hasPasskey, clientName } = useLoaderData<typeof loader>()
  const hasOne = hasAuthenticator || hasPasskey
  return (
    <Page
      clientName={clientName}
      title={t('title.secondFactor')}
      lead={
        <Message
          id={hasOne ? 'secondFactor.useLead' : 'secondFactor.setUpLead'}
          values={{ email: <Verbatim>{email}</Verbatim> }}
        />
      }
      footer={<JourneyLink to="/logout">{t('common.signOut')}</JourneyLink>}
    >
      {hasOne ? <PassChoices /> : <SetUpChoices />}
    </Page>
  )
}
