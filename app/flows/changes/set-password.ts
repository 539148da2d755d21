// Replaces or removes a password, and ends what it had opened.
import { rememberPassword } from '~/accounts/earlier-passwords'
import { listPasskeys } from '~/accounts/passkeys'
import { authenticatorSlowdown, forgetAttempts, passwordSlowdown } from '~/accounts/slowdown'
import { listIdentities } from '~/accounts/sso/identities'
import { updateUser, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { forgetBrowsers } from '~/verification/known-browsers'
import { endPending } from '~/verification/pending'
import type { PurposeName } from '~/verification/purposes'
import type { Services, Visitor } from '../services'
import { emitSignedOut } from '../team/events'
import { recordAndNotify } from './record-and-notify'

/** Stores the hash. It ends all that the old password could have started, except what `keep` names. */
export async function setPassword(
  app: Services,
  tx: Tx,
  user: User,
  passwordHash: string | null,
  keep: { session?: string; purpose?: PurposeName; browser?: string } = {},
): Promise<User> {
  await rememberPassword(tx, user)
  const changed = await updateUser(tx, user, { passwordHash })
  await app.sessions.end(tx, user.id, { except: keep.session })
  await endPending(tx, { subject: user.id }, keep.purpose)
  await forgetBrowsers(tx, user.id, keep.browser)
  if (keep.browser) await forgetAttempts(tx, ...passwordSlowdown(user.email, keep.browser))
  await forgetAttempts(tx, ...authenticatorSlowdown(user.id))
  return changed
}

/** Tells whether a passkey or a linked account still signs in after a new password. */
export async function hasOtherWaysIn(tx: Tx, userId: string): Promise<boolean> {
  const others = [...(await listPasskeys(tx, userId)), ...(await listIdentities(tx, userId))]
  return others.length > 0
}

/** Sets the password and tells the owner. */
export async function replacePassword(
  app: Services,
  tx: Tx,
  user: User,
  passwordHash: string,
  visitor: Visitor,
  keepSession?: string,
  spared?: PurposeName,
): Promise<void> {
  const changed = await setPassword(app, tx, user, passwordHash, {
    session: keepSession,
    purpose: spared,
    browser: visitor.browser,
  })
  const others = await hasOtherWaysIn(tx, user.id)
  const isReset = keepSession === undefined
  await emitSignedOut(app, tx, user, { everywhere: isReset })
  const kind = isReset || user.passwordHash ? 'password-changed' : 'password-set'
  await recordAndNotify(app, tx, changed, kind, visitor, {
    hasOtherWaysIn: others,
    always: isReset,
  })
}
