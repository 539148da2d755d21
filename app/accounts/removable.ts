// Removes passkeys, linked accounts and recovery codes. A removed row is only marked at first,
// because a take-back link may restore it.
import type { Tx } from '~/db/database'
import { inBatches } from '~/db/direct'
import { list, name, sql } from '~/db/sql'

export type Removable = 'Passkey' | 'Identity' | 'RecoveryCode'

/** Marks the account's row with this id as removed, or without an id all its rows. Returns how many. */
export function markRemoved(
  tx: Tx,
  table: Removable,
  userId: string,
  id?: string,
): Promise<number> {
  return tx.$direct.execute(sql`
    UPDATE ${name(table)} SET "removedAt" = ${new Date()}
    WHERE "userId" = ${userId} AND "removedAt" IS NULL AND id = coalesce(${id ?? null}, id)`)
}

/** Makes those of these rows that still exist the account's only ones. */
export async function keepOnly(
  tx: Tx,
  table: Removable,
  userId: string,
  ids: string[],
): Promise<void> {
  await markRemoved(tx, table, userId)
  for (const batch of inBatches(ids))
    await tx.$direct.execute(sql`
      UPDATE ${name(table)} SET "removedAt" = NULL WHERE "userId" = ${userId} AND id IN (${list(batch)})`)
}
