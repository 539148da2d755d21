import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { enterPasskey, enterSecondFactor, viewSecondFactor } from '~/flows/sign-in/second-factor'
import { fields } from '~/http/fields'
import { journeyIn, queryOf } from '~/http/guards'
import { submit } from '~/http/submit'
import { sentences } from '~/i18n/translator'
import { journeyUrl } from '~/input/journey'
import { DeadEnd, Page } from '~/ui/card'
import { Checkbox } from '~/ui/choice-fields'
import { CodeField, RecoveryCodeField } from '~/ui/code-field'
import { ActionForm, Button } from '~/ui/form'
import { useJourney } from '~/ui/journey'
import { PasskeySignIn } from '~/ui/passkey'
import { LostAuthenticator } from '~/ui/recovery/lost-authenticator'
import { titled, useSite, useTranslator } from '~/ui/site'
import { StandingPage } from '~/ui/standing-page'

const schema = z.object({ code: fields.code, remember: fields.text, credential: fields.credential })

export const meta = titled('title.twoFactor')

export function loader(args: LoaderFunctionArgs): ReturnType<typeof viewSecondFactor> {
  return viewSecondFactor(
    args.context.app,
    args.context.visitor,
    journeyIn(args),
    queryOf(args, 'grant'),
  )
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  const id = queryOf(args, 'grant')
  return submit(args, schema, ({ code, remember, credential }) =>
    form.get('intent') === 'passkey'
      ? enterPasskey(app, visitor, credential, id)
      : enterSecondFactor(app, visitor, code, id, !!remember),
  )
}

/** For a take-back of an account that took only passkeys before the change. */
function PasskeyOrCode(): ReactElement {
  const t = useTranslator()
  return (
    <Page title={t('twoFactor.title')} lead={t('passkeysOnly.takesBack')}>
      <PasskeySignIn />
      <p className="or needs-script">{t('common.or')}</p>
      <ActionForm>
        <RecoveryCodeField />
        <Button look="secondary">{t('twoFactor.useRecoveryCode')}</Button>
      </ActionForm>
      <p className="soft small">{t('passkeysOnly.noCode')}</p>
    </Page>
  )
}

/** For the take-back of a move that a passkey made. */
function PasskeyAlone(): ReactElement {
  const t = useTranslator()
  return (
    <Page title={t('twoFactor.title')} lead={t('takeBack.asksForPasskeyAlone')}>
      <PasskeySignIn />
      <noscript>
        <p className="note">{t('passkey.usingNeedsScript')}</p>
      </noscript>
      <p className="soft small">{t('twoFactor.otherwise')}</p>
    </Page>
  )
}

export default function TwoFactor(): ReactElement {
  const t = useTranslator()
  const waiting = useLoaderData<typeof loader>()
  const [query] = useSearchParams()
  const site = useSite()
  const journey = useJourney()
  const recovering = query.has('use')
  if (!waiting.ok) {
    // Only its mail has a take-back's link, so no button can lead there.
    if (query.get('for') === 'take-back')
      return (
        <Page title={t('onboarding.expiredTitle')} lead={t('twoFactor.takeBackExpired')} quiet />
      )
    if (waiting.standing) return <StandingPage standing={waiting.standing} />
    if (query.get('for') === 'reset')
      return (
        <DeadEnd
          title={t('onboarding.expiredTitle')}
          lead={t('twoFactor.resetExpired')}
          to="/forgot-password"
          label={t('onboarding.newCode')}
        />
      )
    const lead = t('twoFactor.expiredLead')
    return (
      <DeadEnd
        title={t('twoFactor.expiredTitle')}
        lead={lead}
        to="/login"
        label={t('twoFactor.again')}
      />
    )
  }

  if (waiting.asksFor === 'passkey-alone') return <PasskeyAlone />
  if (waiting.asksFor === 'passkey') return <PasskeyOrCode />

  const page = (recovery: boolean) =>
    journeyUrl(site, '/two-factor', journey, {
      grant: waiting.id,
      for: waiting.takesBack ? 'take-back' : waiting.setsPassword ? 'reset' : null,
      use: recovery ? 'recovery' : null,
    })
  const lead = sentences(
    t(recovering ? 'twoFactor.enterRecoveryCode' : 'twoFactor.enterCode'),
    waiting.takesBack
      ? t('twoFactor.takesBack')
      : waiting.setsPassword && t('twoFactor.setsPassword'),
  )
  return (
    <Page
      clientName={waiting.clientName}
      title={t('twoFactor.title')}
      lead={lead}
      footer={
        <Link to={page(!recovering)}>
          {t(recovering ? 'twoFactor.useApp' : 'twoFactor.useRecoveryCode')}
        </Link>
      }
    >
      <ActionForm action={page(recovering)} key={String(recovering)}>
        {/* First, since the code field sends the form as soon as it is full. */}
        {!recovering && waiting.rememberDays && (
          <Checkbox
            name="remember"
            label={t('twoFactor.remember', { count: waiting.rememberDays })}
            hint={t('twoFactor.rememberHint')}
          />
        )}
        {recovering ? (
          <RecoveryCodeField autoFocus />
        ) : (
          <CodeField digits={waiting.digits ?? 6} autoFocus />
        )}
        <Button>{t('common.continue')}</Button>
      </ActionForm>
      <LostAuthenticator takesBack={waiting.takesBack} />
    </Page>
  )
}
