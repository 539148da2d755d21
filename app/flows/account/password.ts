// Changing the password, or setting the first one.
import { checkNewPassword } from '~/accounts/password-rules'
import { ACCOUNT } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { chargeIfLeftToday } from '~/db/ledger'
import { withRightPassword } from '../admission/check-password'
import { replacePassword } from '../changes/set-password'
import { hashNewPassword } from '../rules/new-password'
import type { Services, Visitor } from '../services'
import { asOwner, checkSignedIn, type Owner } from '../session'

/**
 * A new password ends pending resets. Someone who has only the password could use that to end each
 * of the owner's resets before it is used, so a weak session can do it only a few times a day.
 */
async function mayEndResets(tx: Tx, { user, session }: Owner): Promise<boolean> {
  if (session.strong) return true
  return !!(await chargeIfLeftToday(tx, `end-resets:${user.id}`, ACCOUNT.resetsEndedPerDay))
}

export async function changePassword(
  app: Services,
  visitor: Visitor,
  current: string,
  password: string,
  typed?: string,
): Promise<Outcome> {
  const asking = await app.db.read((tx) => checkSignedIn(app, tx, visitor, 'recent'))
  if (!asking.ok) return asking
  const { email } = asking.user
  const refusal = await checkNewPassword(password, email, app.policy.passwords)
  if (refusal) return refusal

  // The current password comes first, so that a wrong one costs one hash and not two.
  const checked = await withRightPassword(
    app,
    visitor,
    { email, password: current, typed },
    (_tx, { passwordHash }) => Promise.resolve({ ok: true as const, passwordHash }),
  )
  if (!checked.ok)
    return checked.reason === 'password-wrong' ? refuse('current-password-wrong') : checked
  if (password === current) return refuse('password-unchanged')
  const hashed = await app.hasher.hash(password)
  if (!hashed.ok) return hashed

  return asOwner(app, visitor, 'recent', async (tx, { user, session }) => {
    if (user.passwordHash !== checked.passwordHash) return refuse('current-password-wrong')
    const spared = (await mayEndResets(tx, { user, session })) ? undefined : 'reset'
    await replacePassword(app, tx, user, hashed.hash, visitor, session.id, spared)
    return { ok: true }
  })
}

/** For an account that has none. One that has a password must give it, in `changePassword`. */
export async function setFirstPassword(
  app: Services,
  visitor: Visitor,
  password: string,
): Promise<Outcome> {
  const asking = await app.db.read((tx) => checkSignedIn(app, tx, visitor, 'recent'))
  if (!asking.ok) return asking
  const hashed = await hashNewPassword(app, password, asking.user.email)
  if (!hashed.ok) return hashed
  return asOwner(app, visitor, 'recent', async (tx, { user, session }) => {
    if (user.passwordHash) return refuse('current-password-wrong')
    await replacePassword(app, tx, user, hashed.hash, visitor, session.id)
    return { ok: true }
  })
}
