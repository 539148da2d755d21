import { Link, useActionData, useLocation, useNavigation, useSearchParams } from '@remix-run/react'
import { useEffect, type ReactElement } from 'react'
import { SECOND } from '~/base/time'
import type { CodeView } from '~/http/code-page'
import type { FormReply } from '~/http/form-reply'
import type { MessageKey } from '~/i18n/translator'
import { journeyUrl } from '~/input/journey'
import { authorizationIn } from '~/input/openid'
import { toHref } from '~/input/redirect'
import { About, Page, Verbatim } from './card'
import { CodeField } from './code-field'
import { isStuck, Notes } from './code-notes'
import { ActionForm, Button } from './form'
import { useCountdown, useHydrated, usePolled } from './hooks'
import { BackToApp, HostedEnd } from './hosted-end'
import { useJourney } from './journey'
import { Message } from './message'
import { useSite, useTranslator } from './site'
import { isInThisBrowser, StandingPage } from './standing-page'

const progressWords: Record<CodeView['progress'], MessageKey> = {
  sending: 'code.sending',
  sent: 'code.sent',
  delayed: 'code.delayed',
  bounced: 'code.notDelivered',
  failed: 'code.notDelivered',
  unsent: 'code.notSent',
}

function clock(ms: number): string {
  const seconds = Math.ceil(ms / SECOND)
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`
}

/** Keeps a translated sentence from being translated again every second. */
function Ticking({ children }: { children: string | number }): ReactElement {
  return <span translate="no">{children}</span>
}

function pollPause({ progress, expiresInMs, askAgainInMs }: CodeView): number | null {
  if (expiresInMs <= 0 && !askAgainInMs) return null
  return progress === 'sending' ? SECOND : 3 * SECOND
}

function Resend({ view, action }: { view: CodeView; action: string }): ReactElement {
  const t = useTranslator()
  const wait = useCountdown(view.resendInMs)
  // Without scripts nothing would enable it again; the server then says how long to wait.
  const hydrated = useHydrated()
  const waiting = hydrated && wait > 0
  const isNew = view.refusal && view.refusal.reason !== 'codes-paused'
  const label = isNew ? 'code.sendNew' : 'code.resend'
  return (
    <ActionForm intent="resend" action={action} className="resend">
      <Button look="link" disabled={waiting || (hydrated && isStuck(view))}>
        {waiting && !isStuck(view) ? (
          <Message
            id={`${label}In`}
            values={{ seconds: <Ticking>{Math.ceil(wait / SECOND)}</Ticking> }}
          />
        ) : (
          t(label)
        )}
      </Button>
    </ActionForm>
  )
}

export function CodePage({ loaded }: { loaded: CodeView }): ReactElement {
  const t = useTranslator()
  const { pathname } = useLocation()
  const [query] = useSearchParams()
  const site = useSite()
  const { redirectTo } = useJourney()
  // The API's page keeps a language that was picked for it in its URL.
  const own = { lang: loaded.startOver ? null : query.get('lang') }
  const urlOf = (path: string) => journeyUrl(site, path, { redirectTo }, own)
  const action = urlOf(pathname)
  const view = usePolled(urlOf(`${pathname}/status`), loaded, pollPause)
  const left = useCountdown(view.expiresInMs)
  const reply = useActionData<FormReply>()
  const { localInbox } = site
  const idle = useNavigation().state === 'idle'
  const { standing, refusal, target, progress, startOver } = view

  const nextPage = standing && isInThisBrowser(standing) ? standing.next : undefined
  useEffect(() => {
    // An OpenID client takes one answer to its request, and the other tab is bringing that.
    if (nextPage && idle && !authorizationIn(nextPage)) location.replace(toHref(site, nextPage))
  }, [site, nextPage, idle])

  if (standing) return <StandingPage standing={standing} clientName={view.clientName} />
  if (!startOver && refusal?.reason === 'cancelled')
    return <HostedEnd {...view} title="api.cancelledTitle" />
  if (!startOver && (refusal?.reason === 'used' || refusal?.reason === 'expired'))
    return <HostedEnd {...view} approved={refusal.reason === 'used'} />

  const channel = target.includes('@') ? 'mail' : 'text'
  const mailLead = view.hasLink ? 'code.mailLead' : 'code.mailLeadNoLink'
  const lead = channel === 'mail' ? mailLead : 'code.textLead'
  const isAction = view.purpose === 'action'
  const canCorrect = startOver && !isAction
  return (
    <Page
      clientName={view.clientName}
      title={t(`code.${channel}Title`)}
      lead={<Message id={lead} values={{ target: <Verbatim>{target}</Verbatim> }} />}
      quiet={reply?.formId === 'form' ? !!refusal : isStuck(view)}
      footer={
        <>
          {canCorrect && <Message id={`code.${channel}Wrong`} to={startOver} />}
          {canCorrect && localInbox && ' · '}
          {localInbox && (
            <Link to="/dev/inbox" reloadDocument target="_blank" rel="noreferrer">
              {t('code.localInbox')}
            </Link>
          )}
        </>
      }
    >
      <About words={view.action} />
      <Notes view={view} channel={channel} />
      <ActionForm action={action}>
        <CodeField
          digits={view.digits}
          autoFocus
          hint={
            <span className="spread">
              <span role="status" className="progress" data-progress={progress}>
                {t(progressWords[progress])}
              </span>
              <span>
                {left > 0 ? (
                  <Message
                    id="code.expiresIn"
                    values={{ clock: <Ticking>{clock(left)}</Ticking> }}
                  />
                ) : (
                  t('code.expired')
                )}
              </span>
            </span>
          }
        />
        <Button>{t('common.continue')}</Button>
      </ActionForm>
      {isAction && (
        <ActionForm intent="cancel" action={action}>
          <Button look="secondary">{t('common.cancel')}</Button>
        </ActionForm>
      )}
      {/* Only the app that asked can replace a locked code. */}
      {(startOver || !refusal) && <Resend view={view} action={action} />}
      {!startOver && (refusal || progress === 'failed') && <BackToApp {...view} />}
    </Page>
  )
}
