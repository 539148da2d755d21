// Direct SQL is sent as named statements, which PostgreSQL plans once for each connection. Behind a
// pooler such as PgBouncer it is not, because the next query may run on another connection.
import { isDriverAdapterError, type SqlQuery } from '@prisma/driver-adapter-utils'
import type pg from 'pg'
import { isDirect } from '../sql-runner'
import type { ClientWithPort } from './pool-client'

/** Each named statement takes memory in the database, for every connection. */
const MOST_NAMES = 300
/** A statement with `SELECT *` fails with this after another server's migration has added a column. */
const RESULT_TYPE_CHANGED = '0A000'

/**
 * Tells whether no pooler stands in between, by whether PostgreSQL sees our own port at the other
 * end. It asks on two connections, to rule out chance.
 */
async function isUnpooled(pool: pg.Pool): Promise<boolean> {
  const clients: (ClientWithPort & pg.PoolClient)[] = []
  try {
    while (clients.length < 2) {
      const client = (await pool.connect()) as ClientWithPort & pg.PoolClient
      clients.push(client)
      const { rows } = await client.query<{ port: number | null }>(
        'SELECT inet_client_port() AS port',
      )
      if (!client.localPort || rows[0]?.port !== client.localPort) return false
    }
    return true
  } catch {
    return false
  } finally {
    for (const client of clients) client.release()
  }
}

export class StatementNames {
  readonly #names = new Map<string, string>()
  #given = 0
  #isOn = false

  /** Turns names on unless there is a pooler. The pool's clients must be `ClientWithPort`. */
  async turnOnIfSafe(pool: pg.Pool): Promise<void> {
    this.#isOn = await isUnpooled(pool)
  }

  /** Names a statement for Prisma's adapter. The empty name leaves it unnamed. */
  readonly statementNameGenerator = (query: SqlQuery): string => {
    if (!this.#isOn || !isDirect(query)) return ''
    if (!this.#names.has(query.sql) && this.#names.size < MOST_NAMES)
      this.#names.set(query.sql, `countersign_${++this.#given}`)
    return this.#names.get(query.sql) ?? ''
  }

  /** Runs `work` once more, with new names, if a table has changed under a statement. */
  async retryIfStale<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work()
    } catch (error) {
      if (!isDriverAdapterError(error) || error.cause.originalCode !== RESULT_TYPE_CHANGED)
        throw error
      this.#names.clear()
      return work()
    }
  }
}
