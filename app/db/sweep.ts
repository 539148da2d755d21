import { setImmediate as yieldToRequests } from 'node:timers/promises'
import { ago, DAY } from '~/base/time'
import type { Database, Tx } from './database'
import { LEDGER_MEMORY } from './ledger'
import { name } from './sql'

const BATCH = 200

/** Deletes what nothing needs any more, in batches small enough for no request to notice. */
export async function sweep(
  db: Database,
  sessionIdleMs: number,
  stop?: AbortSignal,
  auditLogMs = Infinity,
): Promise<void> {
  const retention = [
    // It outlasts the day over which messages are counted, and lets a page say "expired".
    ['Verification', 'expiresAt', 2 * DAY],
    // It must go before its verification does.
    ['ApiRequest', 'createdAt', 2 * DAY],
    ['Grant', 'expiresAt', 0],
    ['EarlierValue', 'expiresAt', 0],
    ['SsoStep', 'expiresAt', 0],
    ['OpenIdToken', 'expiresAt', 0],
    ['OpenIdGrant', 'expiresAt', 0],
    ['SigningKey', 'expiresAt', 0],
    ['Session', 'lastUsedAt', sessionIdleMs],
    // It is kept as long as its cookie lasts.
    ['KnownBrowser', 'signedInAt', 365 * DAY],
    ['Charge', 'createdAt', LEDGER_MEMORY],
    // No message waits this long.
    ['Message', 'createdAt', 8 * DAY],
    ['MessageCopy', 'expiresAt', 0],
    ['InboxMessage', 'createdAt', DAY],
    ['Activity', 'createdAt', 90 * DAY],
    ['FunnelCount', 'start', 90 * DAY],
    ['AuditEntry', 'createdAt', auditLogMs],
  ] as const

  for (const [table, column, keep] of retention) {
    if (keep === Infinity) continue
    const [from, since] = [table, column].map(name)
    const deleteBatch = (tx: Tx) => tx.$executeRaw`
      DELETE FROM ${from} WHERE id IN (
        SELECT id FROM ${from} WHERE ${since} < ${ago(keep)} LIMIT ${BATCH})`
    while (!stop?.aborted && (await db.write(deleteBatch)) === BATCH) await yieldToRequests()
  }
}
