// Pauses between the batches of a long job. SQLite has one writer at a time, so a running server
// must get a turn.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Database, Tx } from './database'

/** Returns a `write` that first waits for half as long as the last one took. */
export function pacedWrites(
  db: Database,
  options?: { lock: string },
): <T>(work: (tx: Tx) => Promise<T>) => Promise<T> {
  let nextWriteAt = 0
  return async (work) => {
    await sleep(Math.max(0, nextWriteAt - performance.now()))
    const began = performance.now()
    const result = await db.write(work, options)
    nextWriteAt = performance.now() + (performance.now() - began) / 2
    return result
  }
}
