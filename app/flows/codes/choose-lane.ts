import type { Tx } from '~/db/database'
import { LANES } from '~/delivery/lanes'
import type { NewMessage, QueueOptions } from '~/delivery/outbox'
import { purposes, type PurposeName } from '~/verification/purposes'
import type { Services } from '../services'

/**
 * Chooses the lane for the answer to one of our forms. The code page shows how soon a mail leaves,
 * and that must not reveal an account. So "no account here" normally waits with the owners' codes.
 * When the outbox is crowded it waits apart, and in a flood of bots it is not sent. Pages then hide
 * the progress of both kinds of mail.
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
