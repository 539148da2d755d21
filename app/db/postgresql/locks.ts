// A lock is a row that its holder updates. Others wait for it, as for an advisory lock, but it also
// works in a serialisable transaction: one whose snapshot is older than the last holder's commit
// fails, and is run again.
import { createHash } from 'node:crypto'
import { raw } from '../sql'
import type { SqlRunner } from '../sql-runner'

/** Picks the row for a key. All keys share 65,536, so the table stays small and holds no address. */
function rowOf(key: string): number {
  return createHash('sha256').update(key).digest().readUInt16BE()
}

/** Returns the SQL that takes a lock. It has no parameter, so it can be sent with other statements. */
export function lockStatement(key: string): string {
  return `INSERT INTO "_locks" (id) VALUES (${rowOf(key)}) ON CONFLICT (id) DO UPDATE SET id = excluded.id`
}

/** A transaction that relies on one lock throws this when it turns out to need another. */
export class NeedsSerializable extends Error {}

/** Makes the `$lock` of a serialisable transaction, which may take any number of locks. */
export function anyLocks(runner: SqlRunner): (key: string) => Promise<void> {
  const held = new Set<string>()
  return async (key) => {
    if (held.has(key)) return
    held.add(key)
    await runner.execute(raw(lockStatement(key)))
  }
}

/**
 * Makes the `$lock` of a transaction that began by locking `held`. It throws for any other key,
 * because what the transaction has read about that key may be stale.
 */
export function onlyLock(held: string): (key: string) => Promise<void> {
  return (key) => (key === held ? Promise.resolve() : Promise.reject(new NeedsSerializable()))
}
