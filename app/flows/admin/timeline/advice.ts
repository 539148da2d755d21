// What to do next about one recipient.
import type { Refusal } from '~/base/outcome'
import { fromNow, utc } from '~/base/time'
import type { AddressStatus } from '../../rules/address-status'
import type { Policy } from '../../services'
import type { Facts } from './facts'
import type { Limit } from './limits'
import { aboutRequest, type Newest } from './request-advice'

/** How the operator's rules and the other accounts see the address. */
export interface Eligibility {
  address: AddressStatus
  /** Why no mail would be sent to it. */
  notAllowed?: Refusal
  cannotSignUp?: Refusal
  /** Set while bots are at work, with the time until a solved challenge admits a signup again. */
  bots?: { waitMs: number }
}

const NOT_ALLOWED: Record<string, string> = {
  'address-not-allowed':
    'ALLOWED_EMAIL_DOMAINS does not admit this address, so no code is sent to it.',
  'address-throwaway':
    'BLOCK_THROWAWAY_DOMAINS refuses this domain. They need another address to sign up.',
  'address-accent':
    'The mail provider cannot send to an address with an accented letter. They need another address.',
}

function* aboutAccount({ user, recipient }: Facts, eligibility: Eligibility): Generator<string> {
  const { address, notAllowed, cannotSignUp } = eligibility
  const rule = notAllowed && NOT_ALLOWED[notAllowed.reason]
  if (rule) yield rule
  if (user?.disabledAt)
    yield 'The account is disabled, so no code lets it in. Enable it if it should get in.'
  else if (user?.unverifiedSince)
    yield "The account's address is not verified yet. It needs one mailed code before its first session."
  if (user || rule || !recipient.includes('@')) return
  if (address === 'held')
    yield 'An account left this address in the last week, or was deleted there. If that was not their doing, a password reset for this address mails a link that takes it back.'
  else if (cannotSignUp?.reason === 'not-invited')
    yield 'There is no account and no open invitation. Invite the address if it should have one.'
  else if (cannotSignUp)
    yield 'There is no account, and SIGNUP is closed. Check whether they use another address.'
}

function* aboutBots(
  { user, recipient }: Facts,
  { cannotSignUp, bots }: Eligibility,
): Generator<string> {
  if (user || cannotSignUp || !bots || !recipient.includes('@')) return
  yield bots.waitMs
    ? `Bots have used up the signups for now, so the form refuses everyone until ${utc(fromNow(bots.waitMs))}. Invite the address: that still works.`
    : 'Bots are at work, so signup asks for a challenge, which needs JavaScript. If their browser cannot pass it, invite the address.'
}

export function listAdvice(
  policy: Policy,
  facts: Facts,
  eligibility: Eligibility,
  newest: Newest | undefined,
  limits: Limit[],
): string[] {
  return [
    ...aboutAccount(facts, eligibility),
    ...aboutBots(facts, eligibility),
    ...aboutRequest(policy, facts, newest),
    ...limits
      .filter(({ isBesideCode }) => isBesideCode)
      .map(({ text, until, advice }) => `${text}, until ${utc(until)}. ${advice}`),
  ]
}
