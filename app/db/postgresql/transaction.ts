// A transaction on one connection, shared by Prisma's client and by direct SQL.
import type {
  SqlDriverAdapter,
  SqlQuery,
  SqlResultSet,
  Transaction,
} from '@prisma/driver-adapter-utils'
import pLimit from 'p-limit'
import { toQuery } from '../tx'

/** After a query that failed, a bare COMMIT would roll back without an error. The SELECT has one. */
const COMMIT = 'SELECT 1; COMMIT'

export class PostgresqlTransaction {
  /** `pg` wants one query at a time on a connection. */
  readonly #inOrder = pLimit(1)
  #hasEnded = false

  private constructor(private readonly connection: Transaction) {}

  static async begin(adapter: SqlDriverAdapter): Promise<PostgresqlTransaction> {
    return new PostgresqlTransaction(await adapter.startTransaction())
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

  async commit(): Promise<void> {
    await this.#endWith(COMMIT)
    // The adapter's `commit` and `rollback` send nothing. They release the connection.
    await this.connection.commit()
  }

  /** Also after a commit that failed. If this fails too, the pool closes the connection. */
  async rollBack(): Promise<void> {
    await this.#endWith('ROLLBACK').catch(() => undefined)
    await this.connection.rollback()
  }

  #endWith(statement: string): Promise<number> {
    this.#hasEnded = true
    return this.#inOrder(() => this.connection.executeRaw(toQuery(statement)))
  }
}
