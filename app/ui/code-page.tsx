import { Link, useActionData, useLocation, useNavigation, useSearchParams } from '@remix-run/react'
import { useEffect, type ReactElement } from 'react'
import { SECOND } from '~/base/time'
import type { CodeView } from '~/http/code-page'
import type { FormReply } from '~/http/form-reply'
import { DeadEnd, Note, Page, Verbatim } from './card'
import { CodeField } from './code-field'
import { ActionForm, Button } from './form'
import { useCountdown, useHydrated, usePolled } from './hooks'
import { useSite } from './site'

const notices: Record<string, string> = {
  resent:
    'We are sending the same code again. If an earlier message does not work, use the newest.',
  renewed: 'We are sending a new code. Enter the one from the newest message.',
  'inbox-full':
    'No new email was sent: earlier ones are already in your inbox, and the link and code in the newest still work.',
}

const ON_THE_WAY =
  'No new email was sent: earlier ones have not been delivered yet. Use the first that arrives.'

const progressWords = {
  sending: 'Sending…',
  sent: 'Sent',
  delayed: 'Delayed, still trying',
  bounced: 'Not delivered',
  failed: 'Not delivered',
  unsent: 'Not sent',
}

function clock(ms: number): string {
  const seconds = Math.ceil(ms / SECOND)
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`
}

/** Keeps a translated sentence from being translated again every second. */
function Ticking({ children }: { children: string | number }): ReactElement {
  return <span translate="no">{children}</span>
}

function pollPause({ progress, expiresInMs }: CodeView): number | null {
  if (expiresInMs <= 0) return null
  return progress === 'sending' ? SECOND : 3 * SECOND
}

function Resend({ view, action }: { view: CodeView; action: string }): ReactElement {
  const wait = useCountdown(view.resendInMs)
  // Without scripts nothing would enable it again; the server then says how long to wait.
  const waiting = useHydrated() && wait > 0
  const isNew = view.refusal && view.refusal.reason !== 'codes-paused'
  return (
    <ActionForm intent="resend" action={action} className="resend">
      <Button look="link" disabled={waiting}>
        {isNew ? 'Send a new code' : 'Resend code'}
        {waiting && (
          <>
            {' '}
            in <Ticking>{Math.ceil(wait / SECOND)}</Ticking> s
          </>
        )}
      </Button>
    </ActionForm>
  )
}

function Notes({ view, noun }: { view: CodeView; noun: string }): ReactElement {
  const { refusal, progress, suggestion, accent, purpose, startOver } = view
  const notice = useSearchParams()[0].get('notice') ?? ''
  const reply = useActionData<FormReply>()
  return (
    <>
      {!reply && !refusal && Object.hasOwn(notices, notice) && (
        <Note tone="plain">
          {notice === 'inbox-full' && progress !== 'sent' ? ON_THE_WAY : notices[notice]}
        </Note>
      )}
      {progress === 'failed' && (
        <Note tone="bad">
          We could not deliver to this {noun}.{' '}
          {accent && `Not every mail server accepts the letter “${accent}”. `}
          <Link to={startOver}>Correct the {noun}</Link>
        </Note>
      )}
      {progress === 'bounced' && (
        <Note tone="bad">
          Your mail server turned the email away. If your mailbox is full, make room and send it
          again.
        </Note>
      )}
      {progress === 'unsent' && (
        <Note tone="bad">
          We could not send the message. The fault is on our side, not with your {noun}. Try again
          later.
        </Note>
      )}
      {suggestion && (
        <Note tone="plain">
          Did you mean{' '}
          <Link to={suggestion.url} translate="no">
            {suggestion.address}
          </Link>
          ?
        </Note>
      )}
      {refusal?.reason === 'expired' && (
        <Note tone="bad">This code has expired. Send yourself a new one.</Note>
      )}
      {refusal && refusal.reason !== 'expired' && (
        <Note tone="bad">
          {refusal.text}{' '}
          {purpose !== 'phone' && <strong>The link in the email still works.</strong>}
        </Note>
      )}
    </>
  )
}

export function CodePage({ loaded }: { loaded: CodeView }): ReactElement {
  const { pathname } = useLocation()
  const view = usePolled(`${pathname}/status`, loaded, pollPause)
  const left = useCountdown(view.expiresInMs)
  const reply = useActionData<FormReply>()
  const { localInbox } = useSite()
  const idle = useNavigation().state === 'idle'
  const { nextPage, refusal, purpose, target, progress, startOver } = view

  useEffect(() => {
    if (nextPage && idle) location.replace(nextPage)
  }, [nextPage, idle])

  if (nextPage)
    return (
      <DeadEnd
        title="That is done"
        lead="You can go on from here."
        to={nextPage}
        label="Continue"
      />
    )
  if (refusal?.reason === 'used') {
    const lead =
      'The code or its link has been used, perhaps on another device. You can carry on there and close this page.'
    return <DeadEnd title="Already used" lead={lead} to={startOver} label="Start again here" />
  }

  const isText = purpose === 'phone'
  const noun = isText ? 'number' : 'address'
  return (
    <Page
      title={isText ? 'Check your phone' : 'Check your inbox'}
      lead={
        <>
          Enter the code sent to <Verbatim>{target}</Verbatim>
          {isText ? '.' : ', or open the link in that email.'}
        </>
      }
      quiet={!!refusal && reply?.formId === 'form'}
      footer={
        <>
          Wrong {noun}? <Link to={startOver}>Change it</Link>
          {localInbox && (
            <>
              {' '}
              ·{' '}
              <a href="/dev/inbox" target="_blank" rel="noreferrer">
                Open the local inbox
              </a>
            </>
          )}
        </>
      }
    >
      <Notes view={view} noun={noun} />
      <ActionForm action={pathname}>
        <CodeField
          digits={view.digits}
          autoFocus
          hint={
            <span className="spread">
              <span role="status" className="progress" data-progress={progress}>
                {progressWords[progress]}
              </span>
              <span>
                {left > 0 ? (
                  <>
                    Expires in <Ticking>{clock(left)}</Ticking>
                  </>
                ) : (
                  'Expired'
                )}
              </span>
            </span>
          }
        />
        <Button>Continue</Button>
      </ActionForm>
      <Resend view={view} action={pathname} />
    </Page>
  )
}
