// An address or a way in is settled unless an open take-back link would undo it. What is not
// settled may be a thief's, so it signs in and proves nothing more.
import { listOpenTakeBacks, listRestorableSnapshots } from '~/accounts/take-backs'
import type { Tx } from '~/db/database'
import { listWaysIn } from '../ways-in/all'

interface Account {
  id: string
  email: string
}

/** Lists the addresses whose open links would move the account back there, oldest first. */
export async function listEarlierAddresses(tx: Tx, user: Account): Promise<string[]> {
  const addresses = new Set((await listOpenTakeBacks(tx, user.id)).map(({ email }) => email))
  return [...addresses].filter((email) => email !== user.email)
}

export async function isAddressSettled(tx: Tx, user: Account): Promise<boolean> {
  return (await listEarlierAddresses(tx, user)).length === 0
}

/** Returns those of these keys whose ways in no open link would remove. */
export async function listSettled(tx: Tx, userId: string, keys: string[]): Promise<string[]> {
  let settled = keys
  for (const snapshot of await listRestorableSnapshots(tx, userId)) {
    const kept = await listWaysIn(tx, userId, snapshot)
    settled = settled.filter((key) => kept.some((wayIn) => wayIn.key === key))
  }
  return settled
}
