// Erasing for good. While an account has an open link, its removed ways in are kept, and so is the
// account itself if it was deleted.
import { setImmediate as yieldToRequests } from 'node:timers/promises'
import { deleteTakeBack, hasOpenTakeBack, listExpiredTakeBacks } from '~/accounts/take-backs'
import { deleteUser, findUserEvenIfDeleted, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { endEverything, endPending } from '~/verification/pending'
import { emitEvent } from '../events'
import type { Services } from '../services'
import { eraseRemovedWaysIn, removeAllWaysIn } from '../ways-in/all'

const BATCH = 20

/** At once, whatever links are open. */
export async function eraseAccount(app: Services, tx: Tx, user: User): Promise<void> {
  // Not every kind has rows that go with the account's.
  await removeAllWaysIn(app, tx, user)
  await eraseRemovedWaysIn(app, tx, user.id)
  await endEverything(tx, user.id)
  // The address of a deleted account may be another's by now.
  if (!user.deletedAt) await endPending(tx, { target: user.email })
  await deleteUser(tx, user)
  await emitEvent(app, tx, 'user.deleted', { id: user.id, email: user.email, restorable: false })
}

/** Call it after removing a way in, deleting the account or closing a link. */
export async function eraseUnlessRestorable(app: Services, tx: Tx, userId: string): Promise<void> {
  if (await hasOpenTakeBack(tx, userId)) return
  const user = await findUserEvenIfDeleted(tx, { id: userId })
  if (user?.deletedAt) return eraseAccount(app, tx, user)
  await eraseRemovedWaysIn(app, tx, userId)
}

/** Erases what was kept for links that have now expired. */
export async function sweepExpiredLinks(app: Services, stop: AbortSignal): Promise<void> {
  for (let count = BATCH; count === BATCH && !stop.aborted; await yieldToRequests()) {
    count = await app.db.write(async (tx) => {
      const expired = await listExpiredTakeBacks(tx, BATCH)
      for (const takeBack of expired) {
        await deleteTakeBack(tx, takeBack)
        await eraseUnlessRestorable(app, tx, takeBack.userId)
      }
      return expired.length
    })
  }
}
