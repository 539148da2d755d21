// What to do next about one recipient.
import type { Refusal } from '~/base/outcome'
import { hasExpired } from '~/base/time'
import type { MessageRecord } from '~/delivery/history'
import type { AddressStatus } from '../../recovery/address-status'
import type { Policy } from '../../services'
import { ANSWERS, isAboutCode } from './events'
import type { Facts } from './facts'

/** How the operator's rules and the other accounts see the address. */
export interface Standing {
  address: AddressStatus
  /** Why no mail would be sent to it. */
  notAllowed?: Refusal
  cannotSignUp?: Refusal
}

const NOT_ALLOWED: Record<string, string> = {
  'address-not-allowed':
    'ALLOWED_EMAIL_DOMAINS does not admit this address, so no code is sent to it.',
  'address-throwaway':
    'BLOCK_THROWAWAY_DOMAINS refuses this domain. They need another address to sign up.',
  'address-accent':
    'The mail provider cannot send to an address with an accented letter. They need another address.',
}

/** By the status of the newest message that was asked for. */
const BY_STATUS: Record<string, string> = {
  queued: 'The message has not left us yet. The overview and the outbox say what holds it up.',
  sent: "The provider took the message, and has reported nothing since. Ask them to look in spam, and look it up in the provider's log.",
  delayed: 'The provider is still trying to deliver the message. Ask them to wait a few minutes.',
  delivered:
    "Their mail server took the message. Ask them to look in spam, and in their company's quarantine.",
  complained:
    'The message was marked as spam, and the provider may now hold back mail to this address. Take it off the suppression list there.',
  bounced:
    'Their mail server turned the message away for now. Ask them to make room in the mailbox, and to ask again.',
  failed:
    'The message could not be delivered. Check the spelling with them. If it is right, take the address off the suppression list at the provider.',
  rejected:
    'The provider did not send the message. Fix the cause that the timeline names, and then have them ask again.',
  expired:
    'The message expired before it could be sent. Check the provider on the overview, and then have them ask again.',
}

function* aboutAccount({ user, recipient }: Facts, standing: Standing): Generator<string> {
  const { address, notAllowed, cannotSignUp } = standing
  const rule = notAllowed && NOT_ALLOWED[notAllowed.reason]
  if (rule) yield rule
  if (user?.disabledAt)
    yield 'The account is disabled, so no code lets it in. Enable it if it should get in.'
  else if (user?.unverifiedSince)
    yield 'The account was imported with an unverified address. It needs one mailed code before its first session.'
  if (user || rule || !recipient.includes('@')) return
  if (address === 'held')
    yield 'An account left this address in the last week, or was deleted there. If that was not their doing, a password reset for this address mails a link that takes it back.'
  else if (cannotSignUp?.reason === 'not-invited')
    yield 'There is no account and no open invitation. Invite the address if it should have one.'
  else if (cannotSignUp)
    yield 'There is no account, and SIGNUP is closed. Check whether they use another address.'
}

function* aboutRequest(
  policy: Policy,
  { verifications }: Facts,
  newest?: MessageRecord,
): Generator<string> {
  if (!newest)
    return yield 'No code was asked for in the last eight days. They may have typed another address, or the page refused them, as it does when their network is over the rate limit.'
  const verification = verifications.find(({ id }) => id === newest.verificationId)
  if (verification?.state === 'spent')
    return yield 'The newest code or link was used, so the message did arrive.'
  const answer = ANSWERS[newest.template]
  if (answer) {
    const instead = {
      'no-account': ' Have them sign up, or try another address.',
      'account-exists': ' Have them sign in.',
    }[newest.template]
    yield `The newest mail has no code, because ${answer}.${instead ?? ''}`
  }
  const advice = policy.hasMailProvider
    ? BY_STATUS[newest.status]
    : 'No mail provider is set, so messages go to the local inbox and reach nobody.'
  if (advice) yield advice
  const isOver = hasExpired(newest.expiresAt) || verification?.state === 'ended'
  if (isOver && !answer) yield 'The newest code no longer works. They need to ask for another.'
}

export function listAdvice(policy: Policy, facts: Facts, standing: Standing): string[] {
  const newest = facts.messages.find(isAboutCode)
  return [...aboutAccount(facts, standing), ...aboutRequest(policy, facts, newest)]
}
