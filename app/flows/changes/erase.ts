// Erases for good: a deleted account after its week, and what was kept for an expired link.
import { setImmediate as yieldToRequests } from 'node:timers/promises'
import { deleteTakeBacks, findExpiredTakeBack, listOpenTakeBacks } from '~/accounts/take-backs'
import {
  deleteUser,
  findUserEvenIfDeleted,
  findUserToErase,
  updateUser,
  type User,
} from '~/accounts/users'
import { isHookError } from '~/base/errors'
import { fromNow, HOUR } from '~/base/time'
import type { Tx } from '~/db/database'
import { endInvitationsFrom } from '~/verification/invitations'
import { endEverything, endPending } from '~/verification/pending'
import { emitEvent } from '../team/events'
import { runInTransaction } from '../team/hooks'
import { endInvitationsOf } from './open-invitations'
import type { Services } from '../services'
import { eraseRemovedWaysIn, removeAllWaysIn } from '../ways-in/all'
import { eraseTraces } from './traces'

/** Erases an account at once, even if it has open links. */
export async function eraseAccount(app: Services, tx: Tx, user: User): Promise<void> {
  await runInTransaction(app, tx, 'beforeErase', user)
  await deleteTakeBacks(tx, await listOpenTakeBacks(tx, user.id))
  // Some ways in are stored in rows that deleting the account does not cascade to.
  await removeAllWaysIn(app, tx, user)
  await eraseRemovedWaysIn(app, tx, user.id)
  await endEverything(tx, user.id)
  // The address of a deleted account may be another's by now.
  if (!user.deletedAt) await endPending(tx, { target: user.email })
  await endInvitationsOf(app, tx, user)
  await endInvitationsFrom(tx, user.id)
  await eraseTraces(tx, user)
  await deleteUser(tx, user)
  await emitEvent(app, tx, 'user.deleted', { id: user.id, email: user.email, restorable: false })
}

/** Closes one expired link. Returns false if there is none. */
async function closeExpiredLink(app: Services): Promise<boolean> {
  const link = await app.db.read(findExpiredTakeBack)
  if (!link) return false
  await app.db.write(async (tx) => {
    // Finding the account takes its lock.
    await findUserEvenIfDeleted(tx, { id: link.userId })
    await deleteTakeBacks(tx, [link])
    await eraseRemovedWaysIn(app, tx, link.userId)
  })
  return true
}

/** Erases one account that is due, or returns false. If `beforeErase` fails, it tries again in an hour. */
async function eraseDueAccount(app: Services): Promise<boolean> {
  const id = (await app.db.read((tx) => findUserToErase(tx)))?.id
  if (!id) return false
  const ifStillDue = (work: (tx: Tx, user: User) => Promise<unknown>) =>
    app.db.write(async (tx) => {
      const user = await findUserToErase(tx, id)
      if (user) await work(tx, user)
    })
  try {
    await ifStillDue((tx, user) => eraseAccount(app, tx, user))
  } catch (error) {
    if (!isHookError(error)) throw error
    app.log.error({ err: error.cause, userId: id }, error.message)
    await ifStillDue((tx, user) => updateUser(tx, user, { eraseAt: fromNow(HOUR) }))
  }
  return true
}

export async function eraseWhatIsDue(app: Services, stop: AbortSignal): Promise<void> {
  for (const eraseOne of [closeExpiredLink, eraseDueAccount])
    while (!stop.aborted && (await eraseOne(app))) await yieldToRequests()
}
