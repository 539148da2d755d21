// Finds out why a page's code, link or grant no longer works, so that the page need not guess.
import { hasActivitySince } from '~/accounts/activity'
import { findUser } from '~/accounts/users'
import type { Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { displayAddress } from '~/input/address'
import { journeyUrl, type Journey } from '~/input/journey'
import { purposes } from '~/verification/purposes'
import type { Issued } from '~/verification/rows'
import { resumeUrlOf } from './submission'
import type { Services, Visitor } from '../services'
import { findSession } from '../session'
import { confirmLinkPage, grantPage, HOME, journeyOf, SECOND_FACTOR_PAGE } from '../rules/pages'
import { viaRequiredSteps } from '../rules/required-steps'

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
    /** A sign-in was completed in another browser, and an outside identity still waits in this one. */
    | 'link-waiting'
    /** The address was proved, and the step after that was left. */
    | 'unfinished'
    /** The operator's rules have changed meanwhile. */
    | 'refused'
  /** The one step that works. */
  next: string
  refusal?: Refusal
}

/** Returns the URL of the form that makes a new request like this one. */
export function startOver(
  app: Services,
  { purpose, scope }: Pick<Issued, 'purpose' | 'scope'>,
  journey: Journey,
): string {
  // A team's own route has asked, and the destination is the page with its form.
  if (scope && purposes[purpose].forAccount) return journey.redirectTo ?? '/'
  const { startsAt = '/login', linksIdentity } = app.stories[purpose]
  const redirectTo = linksIdentity
    ? confirmLinkPage(app.site, journey.redirectTo)
    : journey.redirectTo
  return journeyUrl(app.site, startsAt, { ...journey, redirectTo })
}

/** Finds out whether this browser has got further in another tab, or before Back was pressed. */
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
      ? app.stories[grant.purpose].withPassword?.page
      : SECOND_FACTOR_PAGE
  return grant && page ? { state: 'waiting', next: grantPage(app.site, page, grant) } : undefined
}

/** Returns a dead link's journey. Another browser gets the address only if a form has shown it already. */
export function visibleJourneyOf(app: Services, issued: Issued, { browser }: Visitor): Journey {
  const showsAddress =
    issued.browser === browser ||
    (issued.state === 'spent' && !!app.stories[issued.purpose].withPassword)
  return showsAddress ? journeyOf(issued) : { redirectTo: issued.redirectTo }
}

/** Finds what became of a spent request that left this browser without a session or a grant. */
async function findOutcome(
  app: Services,
  tx: Tx,
  visitor: Visitor,
  issued: Issued,
): Promise<Standing> {
  const journey = visibleJourneyOf(app, issued, visitor)
  const { purpose, target, createdAt } = issued
  const { withPassword, linksIdentity } = app.stories[purpose]
  const signIn = journeyUrl(app.site, '/login', journey)
  if (linksIdentity) {
    const isWaiting = await app.ssoSteps.find(tx, { kind: 'identity', browser: visitor.browser })
    if (!isWaiting) return { state: 'elsewhere', next: signIn }
    const redirectTo = confirmLinkPage(app.site, journey.redirectTo)
    return {
      state: 'link-waiting',
      next: journeyUrl(app.site, '/magic-link', { ...journey, redirectTo }),
    }
  }
  if (!withPassword) return { state: 'elsewhere', next: startOver(app, issued, journey) }

  const user = await findUser(tx, { email: target })
  if (user && !withPassword.neverSkipped) return { state: 'has-account', next: signIn }
  if (user && (await hasActivitySince(tx, user.id, 'password-changed', createdAt)))
    return { state: 'has-password', next: signIn }
  const refusal = await withPassword.checkAllowed?.(app, tx, target)
  if (refusal && refusal.reason !== 'ended') return { state: 'refused', next: signIn, refusal }
  return { state: 'unfinished', next: startOver(app, issued, journey) }
}

/** Finds what follows the right code of a team's own route. Its form may be gone, with what it deleted. */
function standingOfAction(app: Services, issued: Issued, visitor: Visitor): Standing | undefined {
  if (issued.browser !== visitor.browser) return undefined
  if (!issued.details) return { state: 'done', next: app.config.home }
  const next = resumeUrlOf(issued)
  return next ? { state: 'waiting', next } : undefined
}

/** Finds the standing of a request. There is none while it is pending, or if it just expired or ended. */
export async function findStanding(
  app: Services,
  tx: Tx,
  visitor: Visitor,
  issued: Issued,
): Promise<Standing | undefined> {
  const { forAccount, forKey, outlivesChanges } = purposes[issued.purpose]
  if (issued.state === 'pending' || forKey || outlivesChanges) return undefined
  if ((forAccount || issued.scope) && issued.state !== 'spent') return undefined
  if (forAccount)
    return issued.scope ? standingOfAction(app, issued, visitor) : { state: 'done', next: HOME }
  const progress = await findProgress(app, tx, visitor, journeyOf(issued), issued.createdAt)
  if (progress || issued.state !== 'spent') return progress
  return findOutcome(app, tx, visitor, issued)
}
