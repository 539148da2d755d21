// Implements `tx.$transaction` with savepoints, on both engines. Prisma's own cannot be used on
// SQLite, where Prisma does not know that it is already inside a transaction.
import { sql } from './sql'
import type { SqlRunner } from './sql-runner'

type Nested = ((inner: object) => Promise<unknown>) | Promise<unknown>[]

/** Runs Prisma's queries one after another. Each starts only when it is awaited. */
async function inOrder(queries: Promise<unknown>[]): Promise<unknown[]> {
  const results = []
  for (const query of queries) results.push(await query)
  return results
}

/** Makes a `$transaction` that undoes its own work if that throws. `innerTx` makes what the work gets. */
export function savepoints(
  runner: SqlRunner,
  innerTx: () => object,
): (work: Nested) => Promise<unknown> {
  let isOpen = false
  return async (work) => {
    // Savepoints form a stack, so rolling back one would undo the other too.
    if (isOpen) throw new Error('Nested transactions must run one after another')
    isOpen = true
    try {
      await runner.execute(sql`SAVEPOINT nested`)
      const result = await (Array.isArray(work) ? inOrder(work) : work(innerTx()))
      await runner.execute(sql`RELEASE SAVEPOINT nested`)
      return result
    } catch (error) {
      // If these fail, so will the outer commit.
      await runner
        .execute(sql`ROLLBACK TO SAVEPOINT nested`)
        .then(() => runner.execute(sql`RELEASE SAVEPOINT nested`))
        .catch(() => undefined)
      throw error
    } finally {
      isOpen = false
    }
  }
}
