import { groupsOf } from '~/accounts/groups'
import {
  findOldestTakeBack,
  findOpenTakeBack,
  findSnapshot,
  type Snapshot,
  type TakeBack,
} from '~/accounts/take-backs'
import { findUserEvenIfDeleted, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import type { Services } from '../services'
import { isPasskeyRequired } from './passkeys-only'

/** What using a link would do right now. */
export interface TakeBackPlan {
  /** The link that is being used. */
  used: TakeBack
  /** The oldest open link of the same address. Its snapshot is the one restored. */
  oldest: TakeBack
  snapshot: Snapshot
  /** The account as it is now: perhaps at another address, perhaps deleted. */
  user: User
  /** The owner must pass this first. A recovery code of the snapshot also does, except for `passkey-alone`. */
  asksFor?: 'passkey-alone' | 'passkey' | 'authenticator'
}

export async function planTakeBack(
  app: Services,
  tx: Tx,
  id: string,
): Promise<TakeBackPlan | undefined> {
  const used = await findOpenTakeBack(tx, id)
  const oldest = used && (await findOldestTakeBack(tx, used.email))
  const user = used && (await findUserEvenIfDeleted(tx, { id: used.userId }))
  const snapshot = oldest && (await findSnapshot(tx, oldest))
  if (!used || !oldest || !user || !snapshot) return undefined
  const plan = { used, oldest, user, snapshot }
  const hadPasskey = snapshot.passkeyIds.length > 0
  if (hadPasskey && oldest.needsPasskey) return { ...plan, asksFor: 'passkey-alone' }
  const isRequired = isPasskeyRequired(app, { groups: await groupsOf(tx, user.id) })
  if (hadPasskey && (snapshot.passkeysOnlySince || isRequired))
    return { ...plan, asksFor: 'passkey' }
  return snapshot.authenticator ? { ...plan, asksFor: 'authenticator' } : plan
}
