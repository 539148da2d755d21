import { useActionData, useLocation, useNavigation } from '@remix-run/react'
import { useEffect, type ReactElement } from 'react'
import { SECOND } from '~/base/time'
import type { CodeView } from '~/http/code-page'
import type { FormReply } from '~/http/form-reply'
import type { MessageKey } from '~/i18n/translator'
import { authorizationIn } from '~/input/openid'
import { DeadEnd, Page, Verbatim } from './card'
import { CodeField } from './code-field'
import { isStuck, Notes } from './code-notes'
import { ActionForm, Button } from './form'
import { useCountdown, useHydrated, usePolled } from './hooks'
import { Message } from './message'
import { useSite, useTranslator } from './site'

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

/** The last page of a verification that another app asked for, and that names no page to return to. */
export function HostedEnd({ approved }: { approved: boolean }): ReactElement {
  const t = useTranslator()
  return approved ? (
    <Page title={t('api.doneTitle')} lead={t('api.doneLead')} quiet />
  ) : (
    <Page title={t('onboarding.expiredTitle')} lead={t('api.startAgain')} quiet />
  )
}

export function CodePage({ loaded }: { loaded: CodeView }): ReactElement {
  const t = useTranslator()
  const { pathname } = useLocation()
  const view = usePolled(`${pathname}/status`, loaded, pollPause)
  const left = useCountdown(view.expiresInMs)
  const reply = useActionData<FormReply>()
  const { localInbox } = useSite()
  const idle = useNavigation().state === 'idle'
  const { nextPage, refusal, target, progress, startOver } = view

  useEffect(() => {
    // An OpenID client takes one answer to its request, and the other tab is bringing that.
    if (nextPage && idle && !authorizationIn(nextPage)) location.replace(nextPage)
  }, [nextPage, idle])

  if (nextPage)
    return (
      <Page title={t('code.doneTitle')} lead={t('code.doneLead')} quiet>
        <a href={nextPage} className="button">
          {t('common.continue')}
        </a>
      </Page>
    )
  if (!startOver && ['used', 'expired', 'cancelled'].includes(refusal?.reason ?? ''))
    return <HostedEnd approved={refusal?.reason === 'used'} />
  if (startOver && refusal?.reason === 'used') {
    const lead = t('code.usedLead')
    return (
      <DeadEnd
        title={t('code.usedTitle')}
        lead={lead}
        to={startOver}
        label={t('code.usedButton')}
      />
    )
  }

  const channel = target.includes('@') ? 'mail' : 'text'
  return (
    <Page
      clientName={view.clientName}
      title={t(`code.${channel}Title`)}
      lead={
        <Message id={`code.${channel}Lead`} values={{ target: <Verbatim>{target}</Verbatim> }} />
      }
      quiet={reply?.formId === 'form' ? !!refusal : isStuck(view)}
      footer={
        <>
          {startOver && <Message id={`code.${channel}Wrong`} to={startOver} />}
          {startOver && localInbox && ' · '}
          {localInbox && (
            <a href="/dev/inbox" target="_blank" rel="noreferrer">
              {t('code.localInbox')}
            </a>
          )}
        </>
      }
    >
      <Notes view={view} channel={channel} />
      <ActionForm action={pathname}>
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
      {/* Only the app that asked can replace a locked code. */}
      {(startOver || !refusal) && <Resend view={view} action={pathname} />}
    </Page>
  )
}
