// Tells who is signed in, and how recently they proved it.
import type { Session } from '~/accounts/sessions'
import { findUser, type User } from '~/accounts/users'
import { LIFETIMES } from '~/base/limits'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import { ago } from '~/base/time'
import type { Tx } from '~/db/database'
import { displayAddress } from '~/input/address'
import { isAllowed } from './rules/address-policy'
import { emitSignedOut, hasListener } from './team/events'
import { hasSecondFactor, lacksAdminFactor, lacksSecondFactor } from './rules/second-factor-policy'
import { checkStepsDone } from './rules/required-steps'
import { lacksPasskeysOnly, maySetUp } from './rules/passkeys-only'
import type { Services, Visitor } from './services'

export type { Session }

export type Bearer = Pick<Visitor, 'sessionToken' | 'deviceStamps'>

/** Finds the session, even if it has not passed a required factor. For access, use a check below. */
export async function findSession(
  app: Services,
  tx: Tx,
  { sessionToken, deviceStamps }: Bearer,
): Promise<Session | undefined> {
  const session = sessionToken && (await app.sessions.find(tx, sessionToken, deviceStamps))
  return session && isAllowed(app.policy, session.user.email) ? session : undefined
}

/** Checks whether this visitor gets in. It takes one query, and counts as a use of the session. */
export async function checkSession(
  app: Services,
  bearer: Bearer,
): Promise<Outcome<{ session: Session }>> {
  const session = bearer.sessionToken && (await app.db.read((tx) => findSession(app, tx, bearer)))
  if (!session) return refuse('signed-out')
  app.sessions.touch(session)
  return checkStepsDone(app, session) ?? { ok: true, session }
}

/** Finds the session like `findSession`, to show whose it is. Never use it to grant access. */
export async function findSignedIn(app: Services, bearer: Bearer): Promise<Session | undefined> {
  return bearer.sessionToken ? app.db.read((tx) => findSession(app, tx, bearer)) : undefined
}

/** Picks, among the tokens that one browser sent, that of the newest live session. */
export async function findBearer(
  app: Services,
  { sessions: tokens, deviceStamps }: { sessions: string[]; deviceStamps: string[] },
): Promise<Bearer> {
  if (tokens.length < 2) return { sessionToken: tokens[0], deviceStamps }
  return app.db.read(async (tx) => {
    let chosen: { sessionToken: string; createdAt: Date } | undefined
    for (const sessionToken of tokens) {
      const session = await findSession(app, tx, { sessionToken, deviceStamps })
      if (session && (!chosen || session.createdAt >= chosen.createdAt))
        chosen = { sessionToken, createdAt: session.createdAt }
    }
    return { sessionToken: chosen?.sessionToken, deviceStamps }
  })
}

/** Tells whether the sign-in is recent. One that skipped the authenticator never is. */
export function isRecent(session: Session): boolean {
  return session.proof !== 'remembered' && session.createdAt > ago(LIFETIMES.recentSignIn)
}

/** Refuses unless the account is in at least one of these groups. */
export function checkInGroup(
  { groups, user }: { groups: string[]; user: { email: string } },
  wanted: string[],
): Refusal | undefined {
  if (wanted.some((name) => groups.includes(name.trim().toLowerCase()))) return undefined
  return refuse('not-in-group', { items: wanted, detail: displayAddress(user.email) })
}

export interface Owner {
  user: User
  session: Session
}

export type Need =
  /** A session, even one that still lacks a required second factor. */
  | 'first-factor'
  | 'signed-in'
  /** A sign-in from the last ten minutes, as every sensitive change needs. */
  | 'recent'
  /** Like `recent`, but an account that must have a second factor and has none may add its first. */
  | 'add-factor'

export async function checkSignedIn(
  app: Services,
  tx: Tx,
  visitor: Bearer,
  need: Need,
): Promise<Outcome<Owner>> {
  const session = await findSession(app, tx, visitor)
  const user = session && (await findUser(tx, { id: session.user.id }))
  if (!session || !user) return refuse('signed-out')
  if (need === 'first-factor') return { ok: true, user, session }
  const adds = need === 'add-factor'
  if (lacksPasskeysOnly(app, session) && !(adds && (await maySetUp(tx, session))))
    return refuse('passkey-required')
  if (lacksSecondFactor(app, session) && (!adds || (await hasSecondFactor(tx, user))))
    return refuse('second-factor-required')
  if (need === 'signed-in') return { ok: true, user, session }
  // Otherwise an administrator's password alone could add a factor that opens the console.
  if (lacksAdminFactor(session) && (await hasSecondFactor(tx, user)))
    return refuse('second-factor-required')
  return isRecent(session) ? { ok: true, user, session } : refuse('confirm-first')
}

/** Runs `work` in the transaction that checks the session, so one that has just ended changes nothing. */
export function asOwner<T extends Outcome>(
  app: Services,
  visitor: Bearer,
  need: Need,
  work: (tx: Tx, owner: Owner) => Promise<T>,
): Promise<T | Refusal> {
  return app.db.write(async (tx) => {
    const owner = await checkSignedIn(app, tx, visitor, need)
    return owner.ok ? work(tx, owner) : owner
  })
}

/** Ends every session that the browser has a token for, so that no other takes over. */
export async function signOut(app: Services, visitor: Visitor): Promise<void> {
  const { sessionTokens, deviceStamps, browser } = visitor
  // Otherwise the next person in this browser would be offered to link a waiting identity.
  if (app.providers.length > 0)
    await app.db.write((tx) => app.ssoSteps.forgetIdentities(tx, browser))
  for (const token of sessionTokens)
    await app.db.write(async (tx) => {
      const session = hasListener(app) && (await app.sessions.find(tx, token, deviceStamps))
      await app.sessions.endByToken(tx, token)
      if (session) await emitSignedOut(app, tx, session.user, { everywhere: false })
    })
}
