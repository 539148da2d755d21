// A page whose code, link or grant no longer works must not guess why. This finds the true state.
import { hasActivitySince } from '~/accounts/activity'
import { findUser } from '~/accounts/users'
import type { Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { displayAddress } from '~/input/address'
import { journeyUrl, type Journey } from '~/input/journey'
import { purposes } from '~/verification/purposes'
import type { Issued } from '~/verification/rows'
import type { Services, Visitor } from '../services'
import { findSession } from '../session'
import { stories } from '../stories'
import { confirmLinkPage, grantPage, HOME, journeyOf, SECOND_FACTOR_PAGE } from './pages'
import { viaRequiredSteps } from './required-steps'

export interface Standing {
  state:
    /** This browser is signed in. */
    | 'done'
    /** This browser has the next step open. */
    | 'waiting'
    /** The account was made, or its password was set, but this browser is not signed in. */
    | 'has-account'
    | 'has-password'
    /** A sign-in was completed in another browser. */
    | 'elsewhere'
    /** The same, and an outside identity still waits in this one. */
    | 'link-waiting'
    /** The address was proved, and the step after that was left. */
    | 'unfinished'
    /** The operator's rules have changed meanwhile. */
    | 'refused'
  /** The one step that works. */
  next: string
  refusal?: Refusal
}

/** The form that makes a new request like this one. */
export function startOver({ purpose }: Pick<Issued, 'purpose'>, journey: Journey): string {
  const { startsAt = '/login', linksIdentity } = stories[purpose]
  const redirectTo = linksIdentity ? confirmLinkPage(journey.redirectTo) : journey.redirectTo
  return journeyUrl(startsAt, { ...journey, redirectTo })
}

/** Whether this browser has got further in another tab, or before Back was pressed. */
export async function findProgress(
  app: Services,
  tx: Tx,
  visitor: Visitor,
  { email, redirectTo }: Journey,
  since = new Date(0),
): Promise<Standing | undefined> {
  const isTheirs = (address: string) => !email || displayAddress(address) === email
  const session = await findSession(app, tx, visitor)
  if (session && isTheirs(session.user.email) && session.createdAt >= since)
    return { state: 'done', next: viaRequiredSteps(app, session, redirectTo) }
  const grants = await app.grants.list(tx, { browser: visitor.browser })
  const grant = email ? grants.find(({ target }) => isTheirs(target)) : undefined
  const page =
    grant?.purpose === 'signup' || grant?.purpose === 'reset'
      ? stories[grant.purpose].withPassword?.page
      : SECOND_FACTOR_PAGE
  return grant && page ? { state: 'waiting', next: grantPage(page, grant) } : undefined
}

/** In another browser, a dead link does not tell its address, except after a form that showed it. */
export function visibleJourneyOf(issued: Issued, { browser }: Visitor): Journey {
  const showsAddress =
    issued.browser === browser ||
    (issued.state === 'spent' && !!stories[issued.purpose].withPassword)
  return showsAddress ? journeyOf(issued) : { redirectTo: issued.redirectTo }
}

/** For a request that was spent, and left this browser with nothing. */
async function findOutcome(
  app: Services,
  tx: Tx,
  visitor: Visitor,
  issued: Issued,
): Promise<Standing> {
  const journey = visibleJourneyOf(issued, visitor)
  const { purpose, target, createdAt } = issued
  const { withPassword, linksIdentity } = stories[purpose]
  const signIn = journeyUrl('/login', journey)
  if (linksIdentity) {
    const isWaiting = await app.ssoSteps.find(tx, { kind: 'identity', browser: visitor.browser })
    if (!isWaiting) return { state: 'elsewhere', next: signIn }
    const redirectTo = confirmLinkPage(journey.redirectTo)
    return { state: 'link-waiting', next: journeyUrl('/magic-link', { ...journey, redirectTo }) }
  }
  if (!withPassword) return { state: 'elsewhere', next: startOver(issued, journey) }

  const user = await findUser(tx, { email: target })
  if (user && !withPassword.neverSkipped) return { state: 'has-account', next: signIn }
  if (user && (await hasActivitySince(tx, user.id, 'password-changed', createdAt)))
    return { state: 'has-password', next: signIn }
  const refusal = await withPassword.checkAllowed?.(app, tx, target)
  if (refusal && refusal.reason !== 'ended') return { state: 'refused', next: signIn, refusal }
  return { state: 'unfinished', next: startOver(issued, journey) }
}

/** Nothing while the request is pending, or if all that can be said is that it has expired or ended. */
export async function findStanding(
  app: Services,
  tx: Tx,
  visitor: Visitor,
  issued: Issued,
): Promise<Standing | undefined> {
  const { forAccount, forKey, outlivesChanges } = purposes[issued.purpose]
  if (issued.state === 'pending' || forKey || outlivesChanges) return undefined
  if (forAccount) return issued.state === 'spent' ? { state: 'done', next: HOME } : undefined
  const progress = await findProgress(app, tx, visitor, journeyOf(issued), issued.createdAt)
  if (progress || issued.state !== 'spent') return progress
  return findOutcome(app, tx, visitor, issued)
}
