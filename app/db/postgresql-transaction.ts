// A transaction on one connection. A round trip costs more than most statements do, so those whose
// result nobody needs, from BEGIN on, wait and are sent together with the next one.
import { Socket } from 'node:net'
import { PrismaPg } from '@prisma/adapter-pg'
import type { SqlQuery, SqlQueryable, SqlResultSet } from '@prisma/driver-adapter-utils'
import pg from 'pg'
import { toQuery } from './connection'

/** Sends queries without waiting for the answers to earlier ones. */
export class PipelinedClient extends pg.Client {
  localPort?: number
  readonly #socket: Socket

  constructor(config?: pg.ClientConfig) {
    const socket = new Socket()
    super({ ...config, pipeline: true, stream: () => socket })
    this.#socket = socket
    socket.once('connect', () => (this.localPort = socket.localPort))
  }

  /** What is sent in the same tick goes out in one packet. */
  gather(): void {
    this.#socket.cork()
    process.nextTick(() => this.#socket.uncork())
  }
}

/** Prisma's adapter takes only a pool. This one runs every query on the same connection. */
class PoolOfOne extends pg.Pool {
  constructor(client: pg.Client) {
    super()
    this.query = client.query.bind(client)
  }

  override connect(): never {
    throw new Error('This pool has only its one connection')
  }
}

type AdapterOptions = ConstructorParameters<typeof PrismaPg>[1]

const adapters = new WeakMap<pg.Client, SqlQueryable>()

export class PostgresqlTransaction {
  readonly #unsent: SqlQuery[] = []
  #hasSent = false
  #hasEnded = false

  private constructor(
    private readonly client: PipelinedClient & pg.PoolClient,
    private readonly adapter: SqlQueryable,
  ) {}

  /** The pool's clients must be `PipelinedClient`. `setUp` may be several statements. */
  static async begin(
    pool: pg.Pool,
    options: AdapterOptions,
    setUp: string,
  ): Promise<PostgresqlTransaction> {
    const client = (await pool.connect()) as PipelinedClient & pg.PoolClient
    const adapter =
      adapters.get(client) ?? (await new PrismaPg(new PoolOfOne(client), options).connect())
    adapters.set(client, adapter)
    const transaction = new PostgresqlTransaction(client, adapter)
    transaction.defer(toQuery(`BEGIN; ${setUp}`))
    return transaction
  }

  /** If it fails, the next query or the commit throws its error. */
  defer(query: SqlQuery): void {
    this.#checkOpen()
    this.#unsent.push(query)
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.#send(() => this.adapter.queryRaw(query))
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.#send(() => this.adapter.executeRaw(query))
  }

  async commit(): Promise<void> {
    const committed = this.#send(() => this.client.query('COMMIT'))
    this.#hasEnded = true
    // After a query that failed, PostgreSQL answers COMMIT by rolling back, without an error.
    if ((await committed).command !== 'COMMIT') throw new Error('A query of the transaction failed')
    this.client.release()
  }

  /** Also after a commit that failed. A connection that cannot roll back is closed. */
  async rollBack(): Promise<void> {
    this.#hasEnded = true
    if (!this.#hasSent) return this.client.release()
    this.client.release(
      await this.client.query('ROLLBACK').then(
        () => false,
        () => true,
      ),
    )
  }

  /** The connection goes back to the pool, so work that outlives its transaction must not use it. */
  #checkOpen(): void {
    if (this.#hasEnded) throw new Error('The transaction has already ended')
  }

  async #send<T>(send: () => Promise<T>): Promise<T> {
    this.#checkOpen()
    this.#hasSent = true
    this.client.gather()
    const earlier = this.#unsent.splice(0).map((query) => this.adapter.executeRaw(query))
    const own = send()
    // After one has failed the others fail too, so the first error is the cause.
    const settled = await Promise.allSettled([...earlier, own])
    const failed = settled.find((one) => one.status === 'rejected')
    if (failed) throw failed.reason
    return own
  }
}
