// What the code page says about the state of its request.
import { Link, useActionData } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { CodeView } from '~/http/code-page'
import type { FormReply } from '~/http/form-reply'
import { type MessageKey, type Translator } from '~/i18n/translator'
import { Note, Verbatim } from './card'
import { useResult } from './carried-over'
import { Message } from './message'
import { useTranslator } from './site'

const RESULTS: Record<string, MessageKey> = {
  resent: 'code.resent',
  renewed: 'code.renewed',
  'inbox-full': 'code.inboxFull',
  provider: 'code.afterProvider',
  'imported-address': 'code.afterImport',
}

/** The person needs a new message, or might want one, and cannot have it yet. */
export function isStuck({ step, refusal, askAgainInMs }: CodeView): boolean {
  return askAgainInMs > 0 && (!!refusal || step === 'wait-to-ask')
}

/** The usual words end with "ask for a new one", which must not be said while that is refused. */
function explainRefusal(
  t: Translator,
  view: CodeView,
  { reason, text }: NonNullable<CodeView['refusal']>,
): string {
  if (reason === 'expired') return t(isStuck(view) ? 'code.isExpired' : 'code.hasExpired')
  return isStuck(view) && reason !== 'codes-paused' ? t('code.isLocked') : text
}

function linkThatWorks({ step }: CodeView): MessageKey | undefined {
  if (step === 'open-other-link') return 'code.otherLinkWorks'
  return step === 'open-link' || step === 'wait-for-message' ? 'code.linkWorks' : undefined
}

export function Notes({
  view,
  channel,
}: {
  view: CodeView
  channel: 'mail' | 'text'
}): ReactElement {
  const t = useTranslator()
  const { refusal, progress, suggestion, accent, target, startOver } = view
  // Without a result to show, a code that the person did not ask for is explained.
  const result = useResult() ?? view.purpose
  const reply = useActionData<FormReply>()
  const resultKey = Object.hasOwn(RESULTS, result) && RESULTS[result]
  const link = linkThatWorks(view)
  const askAgain = isStuck(view) && t('code.askAgain', { wait: view.askAgainWait })
  return (
    <>
      {!reply && !refusal && !askAgain && resultKey && (
        <Note tone="plain">
          {t(result === 'inbox-full' && progress !== 'sent' ? 'code.onTheWay' : resultKey)}
        </Note>
      )}
      {progress === 'failed' && (
        <Note tone="bad">
          {startOver ? (
            <Message
              id={accent ? 'code.mailFailedAccent' : `code.${channel}Failed`}
              values={{ letter: accent ?? '' }}
              to={startOver}
            />
          ) : (
            t('api.undelivered', { target })
          )}
        </Note>
      )}
      {progress === 'bounced' && (
        <Note tone="bad">{t(view.mailboxFull ? 'code.mailBounced' : 'code.mailRejected')}</Note>
      )}
      {progress === 'unsent' && <Note tone="bad">{t(`code.${channel}Unsent`)}</Note>}
      {suggestion && (
        <Note tone="plain">
          <Message
            id="code.didYouMean"
            values={{
              email: suggestion.url ? (
                <Link to={suggestion.url} translate="no" dir="ltr">
                  {suggestion.address}
                </Link>
              ) : (
                <Verbatim>{suggestion.address}</Verbatim>
              ),
            }}
          />
        </Note>
      )}
      {refusal && (
        <Note tone="bad">
          {explainRefusal(t, view, refusal)} {link && <strong>{t(link)}</strong>}
        </Note>
      )}
      {askAgain && <Note tone="plain">{askAgain}</Note>}
    </>
  )
}
