import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useActionData, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { renderSVG } from 'uqr'
import * as z from 'zod'
import {
  turnOffAuthenticator,
  turnOnAuthenticator,
  viewAuthenticator,
  type AuthenticatorPage,
} from '~/flows/account/authenticator'
import { makeRecoveryCodes } from '~/flows/account/recovery-codes'
import { askEverywhereAgain } from '~/flows/admission/known-browsers'
import { fields } from '~/http/fields'
import type { FormReply } from '~/http/form-reply'
import { queryOf, redirectToOf, unwrap } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { sentences } from '~/i18n/translator'
import { journeyUrl } from '~/input/journey'
import { AccountCard } from '~/ui/account'
import { AskFirst } from '~/ui/ask-first'
import {
  AuthenticatorSetup,
  ContinueOrRenewCodes,
  RecoveryCodes,
  RecoveryCodesNote,
  type Setup,
} from '~/ui/authenticator'
import { ActionForm, Button } from '~/ui/form'
import { titled, useSite, useTranslator } from '~/ui/site'

const schema = z.object({ code: fields.code })

export const meta = titled('title.authenticator')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<Omit<AuthenticatorPage, 'setup'> & { next: string | null; setup?: Setup }> {
  const replace = queryOf(args, 'replace') !== undefined
  const { setup, ...page } = unwrap(
    args,
    await viewAuthenticator(args.context.app, args.context.visitor, replace),
  )
  const next = redirectToOf(args)
  if (!setup) return { ...page, next }
  const image = `data:image/svg+xml;base64,${btoa(renderSVG(setup.uri, { border: 4, pixelSize: 1 }).replace('<svg', '<svg shape-rendering="crispEdges"'))}`
  return { ...page, next, setup: { ...setup, image } }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  return submit(args, schema, async ({ code }) => {
    switch (form.get('intent')) {
      case 'off':
        return andThen('/account?done=authenticator-off', turnOffAuthenticator(app, visitor))
      case 'forget':
        return askEverywhereAgain(app, visitor)
      case 'renew':
        return makeRecoveryCodes(app, visitor)
      default: {
        const on = await turnOnAuthenticator(app, visitor, code)
        if (!on.ok || on.recoveryCodes) return on
        const journey = { redirectTo: redirectToOf(args) }
        return { ...on, next: journeyUrl(app.site, '/account?done=authenticator-on', journey) }
      }
    }
  })
}

export default function TwoFactorSettings(): ReactElement {
  const t = useTranslator()
  const site = useSite()
  const { on, email, codes, isPasskeysOnly, remembered, next, setup } =
    useLoaderData<typeof loader>()
  const made = useActionData<FormReply<{ recoveryCodes?: string[] }>>()?.done?.recoveryCodes
  if (made)
    return (
      <RecoveryCodes
        codes={made}
        email={email}
        next={next ?? '/account'}
        signInAlone={isPasskeysOnly}
      />
    )
  if (setup) return <AuthenticatorSetup setup={setup} replacing={on} />
  const turnOffQuestion = sentences(
    t('authenticator.turnOffQuestion'),
    codes.left > 0 && t(isPasskeysOnly ? 'recoveryCodes.stay' : 'recoveryCodes.end'),
  )
  return (
    <AccountCard
      title={t('authenticator.onTitle')}
      lead={
        codes.left > 0 &&
        sentences(
          t('authenticator.onLead', { count: codes.left }),
          t(isPasskeysOnly ? 'recoveryCodes.role.alone' : 'recoveryCodes.role.second-factor'),
        )
      }
    >
      <RecoveryCodesNote codes={codes} signInAlone={isPasskeysOnly} />
      <div className="choices">
        <ContinueOrRenewCodes next={next} />
        <Link
          to={journeyUrl(site, '?replace', { redirectTo: next })}
          className="button button-secondary"
        >
          {t('authenticator.move')}
        </Link>
        {remembered > 0 && (
          <ActionForm intent="forget">
            <Button look="secondary">{t('authenticator.askAgain', { count: remembered })}</Button>
          </ActionForm>
        )}
        <ActionForm intent="off">
          <AskFirst look="danger" question={turnOffQuestion}>
            {t('authenticator.turnOff')}
          </AskFirst>
        </ActionForm>
      </div>
    </AccountCard>
  )
}
