import { markRevoked, type ApiKey } from '~/accounts/api-keys'
import type { Tx } from '~/db/database'
import { endEverything } from '~/verification/pending'

/** Also cancels its pending verifications, so that their links and pages stop working. */
export async function revokeKey(tx: Tx, key: ApiKey): Promise<void> {
  await markRevoked(tx, key)
  await endEverything(tx, key.id)
}
