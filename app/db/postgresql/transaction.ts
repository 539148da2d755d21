// A transaction on one connection, shared by Prisma's client and by direct SQL.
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

/** After a query that failed, a bare COMMIT would roll back without an error. The SELECT has one. */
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

  /** Runs the first statements of one that may write, and learns its id in the same round trip. */
  async setUpToWrite(statements: string): Promise<void> {
    const { rows } = await this.queryRaw(toQuery(`${statements}; SELECT txid_current()::text`))
    this.#id = rows[0]?.[0]
  }

  /** The connection goes back to the pool, so work that outlives its transaction must not use it. */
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

  /** A connection can be cut after the database has committed, so an error alone proves nothing. */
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

  /** If this fails, the pool closes the connection. */
  async rollBack(): Promise<void> {
    if (this.#isReleased) return
    this.#isReleased = true
    await this.#endWith('ROLLBACK').catch(() => undefined)
    await this.connection.rollback()
  }

  /** Asks on another connection. False too if the database stays away. */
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
