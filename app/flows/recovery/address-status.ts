// Whether an address can be taken, given the accounts that can still return to it.
import { findOldestTakeBack, listOpenTakeBacks, type TakeBack } from '~/accounts/take-backs'
import { findUserEvenIfDeleted, userIdOf } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import type { Services } from '../services'
import { eraseUnlessRestorable } from './erase'
import { closeLinks } from './links'

/**
 * An address is `held` while an account that moved away from it can return. The address at which an
 * account was deleted is `free`, though it may have a link that taking the address would end.
 */
export type AddressStatus =
  | { state: 'taken' }
  | { state: 'held'; takeBack: TakeBack }
  | { state: 'free'; takeBack?: TakeBack }

/** `claimant` is the account that asks, if any. It may return to its own earlier address. */
export async function addressStatus(
  tx: Tx,
  address: string,
  claimant?: string | null,
): Promise<AddressStatus> {
  // Always run both queries, so that the time taken does not reveal an account.
  const owner = await userIdOf(tx, address)
  const takeBack = await findOldestTakeBack(tx, address)
  if (owner) return { state: 'taken' }
  if (!takeBack || takeBack.userId === claimant) return { state: 'free' }
  const user = await findUserEvenIfDeleted(tx, takeBack.userId)
  return { state: user?.deletedEmail === address ? 'free' : 'held', takeBack }
}

/** Refuses an address that is not free. Otherwise ends the links that a deleted account has there. */
export async function claimAddress(
  app: Services,
  tx: Tx,
  address: string,
  claimant?: string,
): Promise<Refusal | undefined> {
  const status = await addressStatus(tx, address, claimant)
  if (status.state !== 'free') return refuse('address-taken')
  if (!status.takeBack) return undefined
  const { userId } = status.takeBack
  await closeLinks(tx, await listOpenTakeBacks(tx, userId, address))
  await eraseUnlessRestorable(app, tx, userId)
  return undefined
}
