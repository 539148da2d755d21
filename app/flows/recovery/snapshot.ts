// What a take-back link restores.
import type { Snapshot } from '~/accounts/take-backs'
import { updateUser, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import type { Services } from '../services'
import { restoreWaysIn, snapshotWaysIn } from '../ways-in/all'

export async function takeSnapshot(app: Services, tx: Tx, user: User): Promise<Snapshot> {
  const { name, language } = user
  return { name, language, ...(await snapshotWaysIn(app, tx, user)) }
}

/** Sets everything that a snapshot holds, and brings a deleted account back. */
export async function restoreSnapshot(
  app: Services,
  tx: Tx,
  user: User,
  snapshot: Snapshot,
): Promise<User> {
  await restoreWaysIn(app, tx, user, snapshot)
  const { name, language } = snapshot
  return updateUser(tx, user, { name, language, deletedAt: null, deletedEmail: null })
}
