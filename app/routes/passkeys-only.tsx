import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useActionData, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { addPasskey } from '~/flows/account/passkeys'
import { makeRecoveryCodes } from '~/flows/account/recovery-codes'
import { passkeysOnlyPage } from '~/flows/rules/passkeys-only'
import * as flow from '~/flows/account/passkeys-only'
import { signInAgain } from '~/http/entry-actions'
import { fields } from '~/http/fields'
import type { FormReply } from '~/http/form-reply'
import { redirectToOf, unwrap } from '~/http/guards'
import { loadClientName } from '~/http/signed-in'
import { andThen, submit, submitAndGoOn } from '~/http/submit'
import { sentences } from '~/i18n/translator'
import { AskFirst } from '~/ui/ask-first'
import { ContinueOrRenewCodes, RecoveryCodeList, RecoveryCodesNote } from '~/ui/authenticator'
import { Page } from '~/ui/card'
import { useWaitingForm } from '~/ui/carried-over'
import { ActionForm, Button } from '~/ui/form'
import { JourneyLink } from '~/ui/journey'
import { AddPasskey, PasskeySignIn } from '~/ui/passkey'
import { OpenChangeNote } from '~/ui/recovery/open-change-note'
import { titled, useTranslator } from '~/ui/site'

const schema = z.object({ offer: fields.text, credential: fields.credential })

export const meta = titled('title.passkeysOnly')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<flow.PasskeysOnlyPage & { next: string | null; clientName?: string }> {
  const page = unwrap(args, await flow.viewPasskeysOnly(args.context.app, args.context.visitor))
  return { ...page, next: redirectToOf(args), clientName: await loadClientName(args) }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  const intent = form.get('intent')
  const next = redirectToOf(args)
  if (intent === 'passkey') return signInAgain(args)
  if (intent === 'on')
    return submitAndGoOn(args, schema, next ?? '/account?done=passkeys-only-on', ({ offer }) =>
      flow.turnOnPasskeysOnly(app, visitor, offer),
    )
  return submit(args, schema, ({ credential }) => {
    if (intent === 'add')
      return andThen(passkeysOnlyPage(app.site, next), addPasskey(app, visitor, credential, null))
    if (intent === 'off')
      return andThen('/account?done=passkeys-only-off', flow.turnOffPasskeysOnly(app, visitor))
    return (intent === 'renew' ? makeRecoveryCodes : flow.offerRecoveryCodes)(app, visitor)
  })
}

function TurnOnWith({ offer }: { offer: string }): ReactElement {
  const t = useTranslator()
  return (
    <ActionForm intent="on">
      <input type="hidden" name="offer" value={offer} />
      <Button>{t('passkeysOnly.turnOn')}</Button>
    </ActionForm>
  )
}

function Codes({ recoveryCodes, offer }: flow.OfferedCodes): ReactElement {
  const t = useTranslator()
  const { email, next, clientName } = useLoaderData<typeof loader>()
  return (
    <Page
      clientName={clientName}
      title={t('recoveryCodes.title')}
      lead={sentences(t('passkeysOnly.codesLead'), offer && t('passkeysOnly.codesOffered'))}
    >
      <RecoveryCodeList codes={recoveryCodes} email={email} />
      {offer ? (
        <TurnOnWith offer={offer} />
      ) : (
        <Link to={next ?? '/account'} reloadDocument className="button">
          {t('recoveryCodes.saved')}
        </Link>
      )}
    </Page>
  )
}

function Ready(): ReactElement {
  const t = useTranslator()
  const { codes } = useLoaderData<typeof loader>()
  // The owner has saved the offered codes, and was then asked to confirm who they are.
  const offer = useWaitingForm()?.result?.initialValue?.offer
  if (codes.left > 0)
    return (
      <ActionForm intent="on">
        <p className="note">{t('passkeysOnly.keepsCodes')}</p>
        <Button>{t('authenticator.turnOn')}</Button>
      </ActionForm>
    )
  if (typeof offer === 'string') return <TurnOnWith offer={offer} />
  return (
    <ActionForm intent="codes">
      <Button>{t('passkeysOnly.showCodes')}</Button>
    </ActionForm>
  )
}

function WhileOn(): ReactElement {
  const t = useTranslator()
  const { codes, hasAuthenticator, isRequired, next } = useLoaderData<typeof loader>()
  const turnOffQuestion = sentences(
    t('passkeysOnly.turnOffQuestion'),
    codes.left > 0 && t(hasAuthenticator ? 'recoveryCodes.stay' : 'recoveryCodes.end'),
  )
  return (
    <>
      <RecoveryCodesNote codes={codes} signInAlone />
      <ContinueOrRenewCodes next={next} />
      {!isRequired && (
        <ActionForm intent="off">
          <AskFirst look="danger" question={turnOffQuestion}>
            {t('authenticator.turnOff')}
          </AskFirst>
        </ActionForm>
      )}
    </>
  )
}

export default function PasskeysOnly(): ReactElement {
  const t = useTranslator()
  const { step, codes, isRequired, openChange, clientName } = useLoaderData<typeof loader>()
  const done = useActionData<FormReply<flow.OfferedCodes>>()?.done
  if (done?.recoveryCodes) return <Codes {...done} />
  const isKeptHere = isRequired && step !== 'on'
  const hasCodesInUse = step === 'on' && codes.left > 0
  return (
    <Page
      clientName={clientName}
      title={t('title.passkeysOnly')}
      lead={sentences(
        isKeptHere && t('passkeysOnly.required'),
        t(step === 'on' ? 'passkeysOnly.onLead' : 'passkeysOnly.lead'),
        hasCodesInUse && t('authenticator.onLead', { count: codes.left }),
        hasCodesInUse && t('recoveryCodes.role.alone'),
      )}
      footer={
        isKeptHere ? (
          <JourneyLink to="/logout">{t('common.signOut')}</JourneyLink>
        ) : (
          <Link to="/account">{t('account.back')}</Link>
        )
      }
    >
      {openChange && <OpenChangeNote change={openChange} />}
      <div className="choices">
        {step === 'on' && <WhileOn />}
        {step === 'add-passkey' && <AddPasskey />}
        {step === 'use-passkey' && <PasskeySignIn ceremony="confirm" />}
        {step === 'ready' && <Ready />}
        {step.endsWith('-passkey') && (
          <noscript>
            <p className="note">{t('passkey.usingNeedsScript')}</p>
          </noscript>
        )}
      </div>
    </Page>
  )
}
