// Runs a transaction on one connection, which Prisma's client and direct SQL share.
import type {
  SqlDriverAdapter,
  SqlQuery,
  SqlResultSet,
  Transaction,
} from '@prisma/driver-adapter-utils'
import { setTimeout as sleep } from 'node:timers/promises'
import pLimit from 'p-limit'
import { PATIENCE_MS } from '../patience'
import { toQuery } from '../sql-runner'

/** After a query that failed, a bare COMMIT would roll back in silence. The SELECT throws instead. */
const COMMIT = 'SELECT 1; COMMIT'
const ASK_AGAIN_MS = 50

export class PostgresqlTransaction {
  /** `pg` wants one query at a time on a connection. */
  readonly #inOrder = pLimit(1)
  #hasEnded = false
  #isReleased = false
  #id?: unknown

  private constructor(
    private readonly adapter: SqlDriverAdapter,
    private readonly connection: Transaction,
  ) {}

  static async begin(adapter: SqlDriverAdapter): Promise<PostgresqlTransaction> {
    return new PostgresqlTransaction(adapter, await adapter.startTransaction())
  }

  /** Runs the first statements, and learns the transaction's id in the same round trip. */
  async setUpToWrite(statements: string): Promise<void> {
    const { rows } = await this.queryRaw(toQuery(`${statements}; SELECT txid_current()::text`))
    this.#id = rows[0]?.[0]
  }

  /** Throws after the end, when the connection is back in the pool and may serve someone else. */
  checkOpen(): void {
    if (this.#hasEnded) throw new Error('The transaction has already ended')
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    this.checkOpen()
    return this.#inOrder(() => this.connection.queryRaw(query))
  }

  executeRaw(query: SqlQuery): Promise<number> {
    this.checkOpen()
    return this.#inOrder(() => this.connection.executeRaw(query))
  }

  /** Commits. After an error it asks what happened, since a connection can be cut after the commit. */
  async commit(): Promise<void> {
    try {
      await this.#endWith(COMMIT)
    } catch (error) {
      await this.rollBack()
      if (await this.#wasCommitted()) return
      throw error
    }
    // The adapter's `commit` and `rollback` send nothing. They release the connection.
    await this.connection.commit()
  }

  /** Rolls back. If that fails, the pool closes the connection. */
  async rollBack(): Promise<void> {
    if (this.#isReleased) return
    this.#isReleased = true
    await this.#endWith('ROLLBACK').catch(() => undefined)
    await this.connection.rollback()
  }

  /** Asks on another connection whether it was committed. Returns false if the database stays away. */
  async #wasCommitted(): Promise<boolean> {
    const question = toQuery('SELECT txid_status($1)', [this.#id])
    for (const until = performance.now() + PATIENCE_MS; this.#id && performance.now() < until;) {
      const answer = await this.adapter.queryRaw(question).catch(() => undefined)
      const status = answer?.rows[0]?.[0]
      if (status === 'committed' || status === 'aborted') return status === 'committed'
      await sleep(ASK_AGAIN_MS)
    }
    return false
  }

  #endWith(statement: string): Promise<number> {
    this.#hasEnded = true
    return this.#inOrder(() => this.connection.executeRaw(toQuery(statement)))
  }
}
