import type { Tx } from '~/db/database'
import { LANES } from '~/delivery/lanes'
import type { NewMessage, QueueOptions } from '~/delivery/outbox'
import { purposes, type PurposeName } from '~/verification/purposes'
import type { Services } from '../services'

/**
 * Where the answer to one of our forms waits. How soon it leaves shows on the code page, and must
 * not tell whether the address has an account. So "no account here" waits with the owners' codes,
 * for as long as that delays nobody. After that it waits apart, or in a flood of bots it is not sent
 * at all, and both kinds of mail are masked.
 */
export async function chooseLane(
  app: Services,
  tx: Tx,
  purpose: PurposeName,
  { template }: NewMessage,
  isFlood: boolean,
): Promise<QueueOptions> {
  if (purpose === 'signup') return { lane: LANES.signups }
  if (purposes[purpose].forAccount || !(isFlood || (await app.outbox.isCrowded(tx))))
    return { lane: LANES.accounts }
  if (template !== 'no-account') return { lane: LANES.accounts, masked: true }
  if (isFlood) app.db.afterCommit(tx, () => app.bots.emit('event', 'withheld'))
  return { lane: LANES.noAccount, masked: true, withheld: isFlood }
}
