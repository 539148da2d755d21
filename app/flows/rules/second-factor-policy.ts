// Tells who must use a second factor, and what a session may do until it has.
import { ADMIN_GROUP } from '~/accounts/groups'
import { listPasskeys } from '~/accounts/passkeys'
import type { Session } from '~/accounts/sessions'
import { findUser, type User } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { journeyUrl } from '~/input/journey'
import type { Site } from '~/input/redirect'
import type { Services } from '../services'

const REQUIRED_PAGE = '/second-factor'
const SET_UP_PAGES = [REQUIRED_PAGE, '/account/two-factor']

type Member = Pick<Session, 'groups'>

function isRequiredOf({ policy: { secondFactorFor } }: Services, { groups }: Member): boolean {
  return secondFactorFor === 'all' || groups.some((name) => secondFactorFor.includes(name))
}

export function lacksSecondFactor(
  app: Services,
  session: Member & Pick<Session, 'passedSecondFactor'> & Partial<Pick<Session, 'proof'>>,
): boolean {
  const hasIt = session.passedSecondFactor || session.proof === 'remembered'
  return isRequiredOf(app, session) && !hasIt
}

/** Tells whether an administrator has yet to pass a second factor, which no setting turns off. */
export function lacksAdminFactor(session: Member & Pick<Session, 'passedSecondFactor'>): boolean {
  return session.groups.includes(ADMIN_GROUP) && !session.passedSecondFactor
}

/** Tells whether the settings, or being an administrator, require a second factor. */
export function needsSecondFactor(app: Services, member: Member): boolean {
  return isRequiredOf(app, member) || member.groups.includes(ADMIN_GROUP)
}

export async function hasSecondFactor(tx: Tx, user: User): Promise<boolean> {
  return user.authenticatorSince !== null || (await listPasskeys(tx, user.id)).length > 0
}

/** Returns the page that asks for the factor, and then leads to `next`. */
export function secondFactorPage(site: Site, next: string | null): string {
  return journeyUrl(site, REQUIRED_PAGE, { redirectTo: next })
}

/** Leads to `next` through that page, unless `next` is itself a page that sets up a factor. */
export function viaSecondFactor(site: Site, next: string | null): string {
  return next && SET_UP_PAGES.includes(next.replace(/\?.*/, ''))
    ? next
    : secondFactorPage(site, next)
}

/** Refuses if a removal has left no required factor. A password alone could then set up the next. */
export async function checkSecondFactorLeft(
  app: Services,
  tx: Tx,
  session: Session,
): Promise<Refusal | undefined> {
  const user = isRequiredOf(app, session) && (await findUser(tx, { id: session.user.id }))
  return user && !(await hasSecondFactor(tx, user)) ? refuse('last-second-factor') : undefined
}
