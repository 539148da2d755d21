// An address or a way in is settled unless an open take-back link would undo it. What is not
// settled may be a thief's, so it signs in and proves nothing more.
import { listOpenTakeBacks, listRestorableSnapshots } from '~/accounts/take-backs'
import type { Tx } from '~/db/database'
import { listWaysIn } from '../ways-in/all'

/** False while the link of another address would move the account back there. */
export async function isAddressSettled(
  tx: Tx,
  user: { id: string; email: string },
): Promise<boolean> {
  return (await listOpenTakeBacks(tx, user.id)).every(({ email }) => email === user.email)
}

/** Of these keys of ways in, those that no open link would remove. */
export async function listSettled(tx: Tx, userId: string, keys: string[]): Promise<string[]> {
  let settled = keys
  for (const snapshot of await listRestorableSnapshots(tx, userId)) {
    const kept = await listWaysIn(tx, userId, snapshot)
    settled = settled.filter((key) => kept.some((way) => way.key === key))
  }
  return settled
}
