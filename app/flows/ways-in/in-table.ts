import { keepOnly, type Removable } from '~/accounts/removable'
import { deleteAllBut } from '~/db/direct'
import { sql } from '~/db/sql'
import type { SavedWaysIn, WayInKind } from './kind'

/** Stores, restores and erases a kind that has its own table. `idsIn` reads its ids from a snapshot. */
export function inTable(
  name: string,
  table: Removable,
  idsIn: (snapshot: SavedWaysIn) => string[],
): Pick<WayInKind, 'stored' | 'restore' | 'eraseRemoved'> {
  return {
    stored: { name, table },
    restore: (_app, tx, user, snapshot) => keepOnly(tx, table, user.id, idsIn(snapshot)),
    eraseRemoved(_app, tx, userId, kept) {
      const removed = sql`"userId" = ${userId} AND "removedAt" IS NOT NULL`
      return deleteAllBut(tx, table, removed, kept.flatMap(idsIn))
    },
  }
}
