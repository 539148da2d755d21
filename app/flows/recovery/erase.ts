// Erasing for good. While an account has an open link, its removed ways in are kept, and so is the
// account itself if it was deleted.
import {
  deleteTakeBacks,
  hasOpenTakeBack,
  listExpiredTakeBacks,
  listOpenTakeBacks,
  type TakeBack,
} from '~/accounts/take-backs'
import { deleteUser, findUserEvenIfDeleted, type User } from '~/accounts/users'
import { isHookError } from '~/base/errors'
import { HOUR } from '~/base/time'
import type { Tx } from '~/db/database'
import { charge, recentCharges } from '~/db/ledger'
import { endEverything, endPending } from '~/verification/pending'
import { emitEvent } from '../events'
import { runInTransaction } from '../hooks'
import type { Services } from '../services'
import { eraseRemovedWaysIn, removeAllWaysIn } from '../ways-in/all'

const BATCH = 20

/** At once, whatever links are open. */
export async function eraseAccount(app: Services, tx: Tx, user: User): Promise<void> {
  await runInTransaction(app, tx, 'beforeErase', user)
  await deleteTakeBacks(tx, await listOpenTakeBacks(tx, user.id))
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
  const user = await findUserEvenIfDeleted(tx, { id: userId })
  if (user?.deletedAt && !(await hasOpenTakeBack(tx, userId))) return eraseAccount(app, tx, user)
  await eraseRemovedWaysIn(app, tx, userId)
}

/** False if the hook `beforeErase` has failed for its account in the last hour. */
async function closeExpiredLink(app: Services, takeBack: TakeBack): Promise<boolean> {
  const failures = `erase:${takeBack.userId}`
  try {
    return await app.db.write(async (tx) => {
      if ((await recentCharges(tx, failures, HOUR, 1)).length > 0) return false
      await deleteTakeBacks(tx, [takeBack])
      await eraseUnlessRestorable(app, tx, takeBack.userId)
      return true
    })
  } catch (error) {
    if (!isHookError(error)) throw error
    app.log.error({ err: error.cause, userId: takeBack.userId }, error.message)
    await app.db.write((tx) => charge(tx, failures))
    return false
  }
}

/** Erases what was kept for links that have now expired. */
export async function sweepExpiredLinks(app: Services, stop: AbortSignal): Promise<void> {
  for (let postponed = 0, count = BATCH; count === BATCH;) {
    const expired = await app.db.read((tx) => listExpiredTakeBacks(tx, BATCH, postponed))
    count = expired.length
    for (const takeBack of expired) {
      if (stop.aborted) return
      if (!(await closeExpiredLink(app, takeBack))) postponed++
    }
  }
}
