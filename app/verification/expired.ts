import { setImmediate as yieldToRequests } from 'node:timers/promises'
import { SIZES } from '~/base/limits'
import type { Database, Tx } from '~/db/database'
import { updateAll } from '~/db/direct'
import { sql } from '~/db/sql'
import type { Observer } from './observer'
import type { Issued } from './rows'

type Expired = Pick<Issued, 'id' | 'purpose' | 'target' | 'state' | 'createdAt' | 'expiresAt'>

const BATCH = 50
/** Sealing makes a text a third longer. An ordinary destination is kept, for "Send a new code". */
const SEALED_LENGTH = Math.ceil(SIZES.keptRedirect * 1.4)
const IS_BULKY = sql`(purpose <> 'api'
  AND (length("redirectTo") > ${SEALED_LENGTH} OR length("linkRedirectTo") > ${SEALED_LENGTH}))`

async function closeBatch(tx: Tx, since: Date): Promise<Expired[]> {
  const rows = await tx.$direct.query<Expired>(sql`
    SELECT id, purpose, target, state, "createdAt", "expiresAt" FROM "Verification"
    WHERE "expiresAt" >= ${since} AND "expiresAt" <= ${new Date()} AND (state = 'pending' OR ${IS_BULKY})
    ORDER BY "expiresAt" LIMIT ${BATCH}`)
  const ids = rows.map(({ id }) => id)
  await updateAll(tx, 'Verification', ids, { state: 'expired', copy: null }, sql`state = 'pending'`)
  await updateAll(tx, 'Verification', ids, { redirectTo: null, linkRedirectTo: null }, IS_BULKY)
  return rows
}

/**
 * Marks the rows that have expired after `since`, so that the metrics count each once, and erases
 * what they no longer need. Expiry itself does not depend on this.
 */
export async function closeExpired(
  db: Database,
  observe: Observer,
  since: Date,
  stop: AbortSignal,
): Promise<void> {
  for (let from: Date | undefined = since; from && !stop.aborted; await yieldToRequests()) {
    const start: Date = from
    const rows = await db.write((tx) => closeBatch(tx, start))
    for (const row of rows) if (row.state === 'pending') observe('expired', row)
    from = rows[BATCH - 1]?.expiresAt
  }
}
