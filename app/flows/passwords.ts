// Signing in with a password, and changing it.
import { checkNewPassword } from '~/accounts/password-rules'
import { countAttempt, forgetAttempts } from '~/accounts/slowdown'
import { findUser, updateUser, type User } from '~/accounts/users'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { refund } from '~/db/ledger'
import { admit, replacePassword } from './admit'
import type { Services, Step, Visitor } from './services'
import { checkSignedIn } from './session'

export async function hashNewPassword(
  app: Services,
  password: string,
  address: string,
): Promise<Outcome<{ hash: string }>> {
  return (
    (await checkNewPassword(password, address, app.policy.passwords)) ?? app.hasher.hash(password)
  )
}

/** Checks the password, then runs `work` in a transaction that confirms it has not changed since. */
async function withRightPassword<T extends Outcome>(
  app: Services,
  email: string,
  password: string,
  work: (tx: Tx, user: User) => Promise<T>,
): Promise<T | Refusal> {
  // The hasher checks this too. Checking first refuses a flood without writing to the database.
  const { busy } = app.hasher
  if (busy) return busy
  const attempt = await app.db.write(async (tx) => {
    const counted = await countAttempt(tx, 'password', email)
    return counted.ok
      ? { ...counted, stored: (await findUser(tx, { email }))?.passwordHash }
      : counted
  })
  if (!attempt.ok) return attempt

  const checked = await app.hasher.verify(password, attempt.stored)
  if (!checked.ok) {
    await app.db.write((tx) => refund(tx, attempt.chargeId))
    return checked
  }
  if (!checked.right) return refuse('password-wrong')

  const result = await app.db.write(async (tx) => {
    const user = await findUser(tx, { email })
    if (!user || user.passwordHash !== attempt.stored) return undefined
    await app.db.evenIfRefused(tx, (tx) => forgetAttempts(tx, 'password', email))
    if (checked.rehashed) await updateUser(tx, user, { passwordHash: checked.rehashed })
    return work(tx, user)
  })
  // The stored hash changed meanwhile: by a reset, or by another sign-in's rehash.
  return result ?? withRightPassword(app, email, password, work)
}

export function signInWithPassword(
  app: Services,
  visitor: Visitor,
  { email, password, redirectTo }: { email: string; password: string; redirectTo: string | null },
): Promise<Step> {
  return withRightPassword(app, email, password, (tx, user) =>
    admit(app, tx, user, visitor, { way: 'signed-in-password', redirectTo }),
  )
}

export async function changePassword(
  app: Services,
  visitor: Visitor,
  current: string,
  password: string,
): Promise<Outcome> {
  const asking = await app.db.read((tx) => checkSignedIn(app, tx, visitor, 'recent'))
  if (!asking.ok) return asking
  const hashed = await hashNewPassword(app, password, asking.user.email)
  if (!hashed.ok) return hashed

  const result = await withRightPassword(app, asking.user.email, current, async (tx, user) => {
    const owner = await checkSignedIn(app, tx, visitor, 'recent')
    if (owner.ok) await replacePassword(app, tx, user, hashed.hash, visitor, owner.session.id)
    return owner
  })
  if (result.ok) return { ok: true }
  return result.reason === 'password-wrong' ? refuse('current-password-wrong') : result
}
