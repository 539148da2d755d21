// Enables a disabled account, when the operator says so or when its imported ban ends.
import { findUserWithEndedBan, updateUser, type User } from '~/accounts/users'
import { until } from '~/base/time'
import type { Tx } from '~/db/database'
import { pacedWrites } from '~/db/paced-writes'
import { emitEvent } from '../team/events'
import { resumeLinks } from './take-back-links'
import type { Services } from '../services'

export async function markEnabled(app: Services, tx: Tx, user: User): Promise<void> {
  // Time stood still for its links and its erasure, so both are put off by that long.
  const pausedMs = Math.max(0, -until(user.disabledAt ?? new Date()))
  const eraseAt = user.eraseAt && new Date(+user.eraseAt + pausedMs)
  await resumeLinks(tx, user.id, pausedMs)
  await updateUser(tx, user, { disabledAt: null, disabledUntil: null, eraseAt })
  await emitEvent(app, tx, 'user.enabled', { id: user.id, email: user.email })
}

export async function endBansThatAreDue(app: Services, stop: AbortSignal): Promise<void> {
  const write = pacedWrites(app.db)
  while (!stop.aborted && (await app.db.read(findUserWithEndedBan)))
    await write(async (tx) => {
      const user = await findUserWithEndedBan(tx)
      if (user) await markEnabled(app, tx, user)
    })
}
