// Verifies the address of an imported account. In the other system anyone could have signed up with
// it, so the imported credentials stay only for someone who has shown them too.
import { recordActivity } from '~/accounts/activity'
import type { Device } from '~/accounts/device'
import type { Session } from '~/accounts/sessions'
import { updateUser, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { recordAndNotify } from './record-and-notify'
import { createTakeBackLink } from './take-back-links'
import { takeSnapshot } from './snapshot'
import type { Services, Visitor } from '../services'
import { setPassword } from './set-password'
import {
  eraseRemovedWaysIn,
  listPresentWaysIn,
  removeAllWaysIn,
  withoutWaysIn,
} from '../ways-in/all'

/** Marks the address as verified. Unless `keepsCredentials` is set, all that was imported with it goes. */
export async function markVerified(
  app: Services,
  tx: Tx,
  user: User,
  by: Device,
  keepsCredentials = false,
): Promise<User> {
  const hasCredentials = user.passwordHash || (await listPresentWaysIn(app, tx, user)).length > 0
  if (hasCredentials && !keepsCredentials) {
    await removeAllWaysIn(app, tx, user)
    await eraseRemovedWaysIn(app, tx, user.id)
    await setPassword(app, tx, user, null)
    await recordActivity(tx, user.id, 'imported-password-dropped', by)
  }
  return updateUser(tx, user, { unverifiedSince: null })
}

/**
 * Mails a link that removes an imported authenticator. A squatter with the password may have talked
 * the owner out of the mailed code, and that authenticator would then stop the owner's reset.
 */
export async function offerToRemoveAuthenticator(
  app: Services,
  tx: Tx,
  user: User,
  session: Session,
  visitor: Visitor,
): Promise<void> {
  const before = await withoutWaysIn(tx, user.id, await takeSnapshot(app, tx, user), () => true)
  const change = 'authenticator-added'
  const takeBack = await createTakeBackLink(app, tx, { user, session }, { change, before }, visitor)
  await recordAndNotify(app, tx, user, change, visitor, { takeBack })
}
