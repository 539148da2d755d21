// What happened, in plain words.
import { counted, hasExpired } from '~/base/time'
import { withoutSecrets, type MessageRecord } from '~/delivery/history'
import { english } from '~/i18n/catalogues'
import { describeActivity } from '~/i18n/descriptions'
import { CODE_NAMES, type Facts } from './facts'

export interface TimelineEvent {
  at: Date
  text: string
  /** Such as the provider's own words. */
  detail?: string
  tone?: 'good' | 'bad'
}

/** By template: the messages with a code. */
const CODES: Record<string, string> = {
  ...CODE_NAMES,
  'api-text': CODE_NAMES.api,
  'take-back': 'code to take the account back',
  recovered: 'link after the recovery',
}

/** By template: what is mailed in place of a code. */
export const ANSWERS: Record<string, string> = {
  'no-account': 'this address has no account',
  'account-exists': 'this address has an account already',
  'not-invited': 'this address is not invited',
  invited: 'this address is invited, so it has the link of its invitation instead',
  'address-taken': 'another account has this address',
  'passkeys-only': 'the account takes only a passkey or a recovery code',
  'address-held': 'an account had this address and can still return',
  'take-back': 'the account was moved or deleted, so it has the take-back link instead',
}

/** By status: how a message ended. */
const ENDINGS: Record<string, [words: string, tone?: TimelineEvent['tone']]> = {
  delivered: ['was delivered: the receiving server took it', 'good'],
  complained: ['was delivered, and marked as spam', 'bad'],
  delayed: ['is delayed: the provider is still trying', 'bad'],
  bounced: ['bounced: the receiving server turned it away for now', 'bad'],
  failed: ['bounced: it could not be delivered', 'bad'],
  rejected: ['was not sent: the provider rejected it', 'bad'],
  expired: ['was never sent: it expired in the outbox', 'bad'],
  cancelled: ['was not sent: its code had been used or ended'],
  withheld: ['was not sent: bots were at work'],
}

/** False for a notice. */
export function isAboutCode({ template }: MessageRecord): boolean {
  return template in CODES || template in ANSWERS
}

function* eventsOfMessage(message: MessageRecord, isResend: boolean): Generator<TimelineEvent> {
  const { template, status, attempts, createdAt, sentAt, statusAt, error, provider } = message
  const code = CODES[template]
  const answer = ANSWERS[template]
  const it = `The ${code ?? (answer ? 'mail' : `notice “${template.replaceAll('-', ' ')}”`)}`
  const again = isResend ? ' again' : ''
  if (message.repeatOf) yield { at: createdAt, text: `${it} was queued again` }
  else if (template === 'invitation') yield { at: createdAt, text: `Invited${again}` }
  else if (template === 'recovered') yield { at: createdAt, text: 'A link to get in was queued' }
  else if (code) yield { at: createdAt, text: `Asked${again} for a ${code}` }
  else if (answer)
    yield {
      at: createdAt,
      text: `Asked${again} for a code`,
      detail: `The mail has no code. It says that ${answer}.`,
    }

  if (sentAt)
    yield { at: sentAt, text: `${it} was sent`, detail: provider ? `By ${provider}.` : undefined }
  const ending = { at: statusAt ?? createdAt, detail: error ? withoutSecrets(error) : undefined }
  if (status === 'sent' && error) yield { ...ending, text: `${it} got an answer` }
  const [words, tone] = ENDINGS[status] ?? []
  if (words) yield { ...ending, text: `${it} ${words}`, tone }
  if (status !== 'queued') return
  yield attempts > 0
    ? {
        ...ending,
        text: `${it} is still not sent, after ${counted(attempts, 'try', 'tries')}`,
        tone: 'bad',
      }
    : { ...ending, text: `${it} is waiting to be sent` }
}

function* allEvents({
  messages,
  verifications,
  activity,
  budgets,
  password,
}: Facts): Generator<TimelineEvent> {
  const seen = new Set<string | null>()
  for (const message of messages.toReversed()) {
    yield* eventsOfMessage(message, seen.has(message.verificationId))
    seen.add(message.verificationId ?? '')
  }
  const withoutCode = messages
    .filter(({ template }) => template in ANSWERS)
    .map(({ verificationId }) => verificationId)
  for (const { id, purpose, state, spentAt, expiresAt, sends } of verifications) {
    const it = `The ${CODE_NAMES[purpose]}`
    const proof =
      sends === 0 && !seen.has(id) ? 'The browser sent an email token' : `${it} was used`
    if (spentAt) yield { at: spentAt, text: `${proof}: the address is proved`, tone: 'good' }
    const ranOut = hasExpired(expiresAt) && (state === 'pending' || state === 'expired')
    if (ranOut && !withoutCode.includes(id)) yield { at: expiresAt, text: `${it} expired unused` }
  }
  for (const { createdAt: at } of budgets.flatMap(({ budget }) => budget.wrongGuesses))
    yield { at, text: 'A wrong code was typed', tone: 'bad' }
  for (const { createdAt: at } of password.failures)
    yield { at, text: 'A wrong password was typed', tone: 'bad' }
  for (const { createdAt: at, kind } of activity)
    yield { at, text: describeActivity(english, kind) }
}

/** Newest first. The same thing several times in a row is one event. */
export function listEvents(facts: Facts): TimelineEvent[] {
  const runs: { event: TimelineEvent; times: number }[] = []
  for (const event of [...allEvents(facts)].sort((a, b) => +a.at - +b.at).reverse()) {
    const last = runs.at(-1)
    if (last?.event.text === event.text && last.event.detail === event.detail) last.times++
    else runs.push({ event, times: 1 })
  }
  return runs.map(({ event, times }) =>
    times > 1 ? { ...event, text: `${event.text} (${times} times)` } : event,
  )
}
