// Every way in ends here, so none can skip the second factor.
import { recordActivity, type ActivityKind } from '~/accounts/activity'
import { forgetAttempts } from '~/accounts/slowdown'
import { findUser, updateUser, type User } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { endPending } from '~/verification/pending'
import { isAllowed, notAllowed } from './address-policy'
import { announce } from './announce'
import type { Services, Step, Visitor } from './services'

export const HOME = '/account'
export const SECOND_FACTOR_PAGE = '/two-factor'

interface Entry {
  way: ActivityKind
  redirectTo: string | null
  /** A new password. It is set only once every factor is passed. */
  passwordHash?: string | null
}

/** The account a proof was issued for, provided that it still has the address that was proved. */
export async function provedUser(
  tx: Tx,
  { subject, target }: { subject: string | null; target: string },
): Promise<User | undefined> {
  const user = subject ? await findUser(tx, { id: subject }) : null
  return user?.email === target ? user : undefined
}

function checkCanSignIn(app: Services, user: User): Refusal | undefined {
  if (user.disabledAt) return refuse('disabled')
  return isAllowed(app.policy, user.email) ? undefined : notAllowed(app.policy)
}

/** After a first factor: a session, or the way to the second factor if the account has one. */
export async function admit(
  app: Services,
  tx: Tx,
  user: User,
  visitor: Visitor,
  entry: Entry,
): Promise<Step> {
  if (!user.authenticatorSince) return openSession(app, tx, user, visitor, entry)
  const refusal = checkCanSignIn(app, user)
  if (refusal) return refusal
  await app.grants.give(tx, {
    purpose: 'second-factor',
    target: user.email,
    subject: user.id,
    browser: visitor.browser,
    redirectTo: entry.redirectTo,
    passwordHash: entry.passwordHash ?? undefined,
  })
  return { ok: true, next: SECOND_FACTOR_PAGE }
}

/** After all factors. The browser's earlier session, if it had one, ends. */
export async function openSession(
  app: Services,
  tx: Tx,
  user: User,
  visitor: Visitor,
  { way, redirectTo, passwordHash }: Entry,
): Promise<Step> {
  const refusal = checkCanSignIn(app, user)
  if (refusal) return refusal
  if (passwordHash) await replacePassword(app, tx, user, passwordHash, visitor)
  if (visitor.sessionToken) await app.sessions.endByToken(tx, visitor.sessionToken)
  await recordActivity(tx, user.id, way, visitor)
  const sessionToken = await app.sessions.start(tx, user.id, visitor)
  return { ok: true, next: redirectTo ?? HOME, sessionToken }
}

/** Ends everything that the old password could have started, except the session to keep. */
export async function replacePassword(
  app: Services,
  tx: Tx,
  user: User,
  passwordHash: string,
  visitor: Visitor,
  keepSession?: string,
): Promise<void> {
  await updateUser(tx, user, { passwordHash })
  await app.sessions.end(tx, user.id, { except: keepSession })
  await endPending(tx, { subject: user.id })
  await forgetAttempts(tx, 'password', user.email)
  await announce(app, tx, user, 'password-changed', visitor)
}
