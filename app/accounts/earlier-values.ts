// Some changes open no take-back link. Say a thief sets a name, and an hour later moves the account:
// the link must restore the name from before. So the value that a change replaces is kept a while.
import { LIFETIMES } from '~/base/limits'
import { fromNow } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Tx } from '~/db/database'

export const PASSWORD = 'password'

export type Detail = 'name' | 'language' | `passkey ${string}` | `field ${string}`

export function live(
  userId: string,
  field: string,
): { userId: string; field: string; expiresAt: object } {
  return { userId, field, expiresAt: { gt: new Date() } }
}

/**
 * Keeps the value that a change replaces. After several weak changes the oldest is kept, until a
 * week after the last. A strong session's change is the owner's, so it drops the kept value.
 */
export async function recordChange(
  tx: Tx,
  { user, strong }: { user: { id: string }; strong: boolean },
  field: Detail,
  replaced: string | null,
): Promise<void> {
  const where = live(user.id, field)
  const expiresAt = fromNow(LIFETIMES.earlierValue)
  if (strong) return void (await tx.earlierValue.deleteMany({ where }))
  if ((await tx.earlierValue.updateMany({ where, data: { expiresAt } })).count > 0) return
  await tx.earlierValue.create({ data: { ...where, id: newId(), value: replaced, expiresAt } })
}

/** Returns the value from before the recent changes of weak sessions, or `present` if there were none. */
export async function findEarlierValue(
  tx: Tx,
  userId: string,
  field: Detail,
  present: string | null,
): Promise<string | null> {
  const earlier = await tx.earlierValue.findFirst({ where: live(userId, field) })
  return earlier ? earlier.value : present
}

/** Drops the kept values of an account that was restored. Its earlier passwords stay. */
export async function forgetEarlierValues(tx: Tx, userId: string): Promise<void> {
  await tx.earlierValue.deleteMany({ where: { userId, field: { not: PASSWORD } } })
}
