// Tells whether an address is free, given the accounts that can still return to it.
import { findOldestTakeBack } from '~/accounts/take-backs'
import { userIdOf } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'

/** An address is `held` while a link can restore an account that left it, or was deleted there. */
export type AddressStatus = 'taken' | 'held' | 'free'

/** Finds the status of an address. An address is not held against `claimant`, the account that left it. */
export async function addressStatus(
  tx: Tx,
  address: string,
  claimant?: string | null,
): Promise<AddressStatus> {
  // Always run both queries, so that the time taken does not reveal an account.
  const owner = await userIdOf(tx, address)
  const takeBack = await findOldestTakeBack(tx, address)
  if (owner) return 'taken'
  return takeBack && takeBack.userId !== claimant ? 'held' : 'free'
}

export async function checkAddressFree(
  tx: Tx,
  address: string,
  claimant?: string,
): Promise<Refusal | undefined> {
  const status = await addressStatus(tx, address, claimant)
  return status === 'free' ? undefined : refuse('address-taken')
}
