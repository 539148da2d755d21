// The assessment of a recipient's newest request, in words for the operator.
import { fromNow, until, utc } from '~/base/time'
import { withoutSecrets, type MessageRecord } from '~/delivery/history'
import { isMailboxFull } from '~/delivery/progress'
import { english } from '~/i18n/catalogues'
import { formatSpan } from '~/i18n/formats'
import type { VerificationRecord } from '~/verification/admin/history'
import type { Assessment } from '../../codes/assessment'
import type { Policy } from '../../services'
import { ANSWERS } from './events'
import type { Facts } from './facts'

/** The newest message that is no notice. Its request is kept for less long. */
export interface Newest {
  message: MessageRecord
  request?: VerificationRecord & { assessment: Assessment }
}

const BY_STATUS: Record<string, string> = {
  queued: 'The message has not left us yet. The overview and the outbox say what holds it up.',
  sent: "The provider took the message, and has reported nothing since. Ask them to look in spam, and look it up in the provider's log.",
  delayed: 'The provider is still trying to deliver the message. Ask them to wait a few minutes.',
  delivered:
    "Their mail server took the message. Ask them to look in spam, and in their company's quarantine.",
  complained:
    'The message was marked as spam, and the provider may now hold back mail to this address. Take it off the suppression list there.',
  bounced:
    'Their mail server turned the message away. Whoever runs it must allow mail from your domain.',
  failed:
    'The message could not be delivered. Check the spelling with them. If it is right, take the address off the suppression list at the provider.',
  rejected: 'The provider did not send the message. Fix the cause.',
  expired: 'The message expired before it could be sent. Check the provider on the overview.',
  withheld: 'It was not sent, because bots were at work. So they have heard nothing from us.',
}

const INSTEAD: Record<string, string> = {
  'no-account': ' Have them sign up, or try another address.',
  'account-exists': ' Have them sign in.',
  'passkeys-only': ' If they have lost both, recover the account.',
}

function when(ms: number): string {
  return `${formatSpan(english, ms).wait}, at ${utc(fromNow(ms))}`
}

function* aboutDelivery({ hasMailProvider }: Policy, message: MessageRecord): Generator<string> {
  const { status, error } = message
  if (!hasMailProvider && status !== 'withheld')
    return yield 'No mail provider is set, so messages go to the local inbox and reach nobody.'
  let advice = BY_STATUS[status]
  if (status === 'bounced' && isMailboxFull(message))
    advice = 'Their mailbox is full. Ask them to make room.'
  if (status === 'sent' && error)
    advice = 'Something answered the message. If that was an auto-reply, the message did arrive.'
  if (advice) yield error ? `${advice} The report says: “${withoutSecrets(error)}”` : advice
}

function* aboutStep(
  { budgets }: Facts,
  request: NonNullable<Newest['request']>,
): Generator<string> {
  const { step, refusal, askAgainInMs } = request.assessment
  const reason = refusal?.reason
  if (request.purpose === 'invitation' && step === 'ask-again') {
    const cause = { ended: 'was revoked, or replaced by a signup', expired: 'has expired' }[
      reason as string
    ]
    return yield `The invitation ${cause ?? 'did not arrive'}. Invite the address again if it needs one.`
  }

  const keyId = request.purpose === 'api' ? request.subject : null
  const pausedMs = budgets.find((one) => one.keyId === keyId)?.budget.pausedMs
  if (pausedMs)
    yield `After many wrong guesses, no typed code is checked. That ends ${when(pausedMs)}. Links work all the same.`
  if (reason === 'code-locked' || reason === 'code-too-short')
    yield 'The newest code is locked, after too many wrong guesses.'
  if (reason === 'expired' || reason === 'ended') yield 'The newest code no longer works.'

  const linkEnds = when(until(request.expiresAt))
  const words = {
    none: undefined,
    'type-code': `Its code still works, in the browser that asked. It expires ${linkEnds}.`,
    'open-link': `Have them open the link in the mail, which still works. It expires ${linkEnds}.`,
    'open-other-link': 'Have them open the link in an earlier mail, which still works.',
    'wait-for-message': askAgainInMs
      ? `Asking again sends nothing now. It will work ${when(askAgainInMs)}.`
      : undefined,
    'ask-again': 'They need to ask for another.',
    'wait-to-ask': `Asking again sends nothing now. Have them ask again ${when(askAgainInMs)}.`,
  }[step]
  if (words) yield words
}

export function* aboutRequest(policy: Policy, facts: Facts, newest?: Newest): Generator<string> {
  if (!newest)
    return yield 'No code was asked for in the last eight days. They may have typed another address, or the page refused them, as it does when their network is over the rate limit.'
  const { message, request } = newest
  const { step, progress, refusal } = request?.assessment ?? {}
  if (step === 'none')
    return yield `The newest code or link was used${progress === 'sent' ? ', so the message did arrive' : ''}.`
  const answer = ANSWERS[message.template]
  if (answer)
    yield `The newest mail has no code, because ${answer}.${INSTEAD[message.template] ?? ''}`
  // Where a mail has landed is beside the point if its code is locked or was ended.
  if (progress !== 'sent' || !refusal || refusal.reason === 'expired')
    yield* aboutDelivery(policy, message)
  if (answer) return
  if (request) yield* aboutStep(facts, request)
  else yield 'The newest code no longer works. They need to ask for another.'
}
