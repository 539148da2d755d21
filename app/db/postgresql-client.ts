// Prisma's client, made to join the transactions that we begin and end ourselves.
import type { SqlDriverAdapter, Transaction } from '@prisma/driver-adapter-utils'
import pLimit from 'p-limit'
import { HOUR, MINUTE } from '~/base/time'
import { toQuery } from './connection'
import { PrismaClient } from './generated/postgresql/client'
import type { PostgresqlTransaction } from './postgresql-transaction'

const nothing = () => Promise.resolve()

const JOINED = { isolationLevel: 'Serializable', maxWait: HOUR, timeout: HOUR } as const
/** Leaves nearly all of Prisma's timeout to the work. */
const SPARE_LIFETIME = MINUTE

/** A transaction client of Prisma's. It holds no connection. */
interface Spare {
  client: object
  madeAt: number
  /** Where its queries go. Set at its first use, and never changed. */
  transaction?: PostgresqlTransaction
  end(): Promise<void>
}

export class PostgresqlClient {
  /** Outside a transaction: each query takes any free connection. */
  readonly plain: PrismaClient
  readonly #oneHandOverAtATime = pLimit(1)
  readonly #spares: Spare[] = []
  #handedOver?: Transaction

  constructor(private readonly adapter: SqlDriverAdapter) {
    const { provider, adapterName } = adapter
    const joining: SqlDriverAdapter = {
      provider,
      adapterName,
      queryRaw: (query) => adapter.queryRaw(query),
      executeRaw: (query) => adapter.executeRaw(query),
      executeScript: (script) => adapter.executeScript(script),
      getConnectionInfo: adapter.getConnectionInfo?.bind(adapter),
      dispose: nothing,
      // When Prisma starts one by itself, for a query of several statements, it names no level.
      startTransaction: async (level) =>
        (level && this.#handedOver) ?? adapter.startTransaction(level),
    }
    const factory = { provider, adapterName, connect: () => Promise.resolve(joining) }
    this.plain = new PrismaClient({ adapter: factory, errorFormat: 'minimal' })
  }

  async close(): Promise<void> {
    await Promise.all(this.#spares.splice(0).map((spare) => spare.end()))
    await this.plain.$disconnect()
    await this.adapter.dispose()
  }

  /**
   * `work` gets a client whose queries run in `transaction`. Making one costs more than a query,
   * and the commonest transactions never use it. So one that was not used is kept for the next.
   */
  async join<T>(
    transaction: PostgresqlTransaction,
    work: (client: object) => Promise<T>,
  ): Promise<T> {
    // Prisma does not say for which call it asks the adapter, so only one call asks at a time.
    const spare = this.#takeSpare() ?? (await this.#oneHandOverAtATime(() => this.#makeSpare()))
    // The transaction's own check comes too late: the spare is given back before the commit.
    let hasEnded = false
    const client = new Proxy(spare.client, {
      get(target, name): unknown {
        if (hasEnded) throw new Error('The transaction has already ended')
        spare.transaction = transaction
        return Reflect.get(target, name)
      },
    })
    try {
      return await work(client)
    } finally {
      hasEnded = true
      if (spare.transaction) await spare.end()
      else this.#spares.push(spare)
    }
  }

  #takeSpare(): Spare | undefined {
    const spare = this.#spares.pop()
    if (!spare || performance.now() - spare.madeAt < SPARE_LIFETIME) return spare
    void spare.end()
    return this.#takeSpare()
  }

  #makeSpare(): Promise<Spare> {
    return new Promise((resolve, reject) => {
      let spare: Spare
      const keepOpen = (client: object) =>
        new Promise<void>((release) => {
          function end(): Promise<void> {
            release()
            return ended
          }
          spare = { client, madeAt: performance.now(), end }
          resolve(spare)
        })
      this.#handedOver = this.#asPrismas(() => spare.transaction)
      // Once there is a spare, the only error is Prisma's timeout. Its queries then throw it too.
      const ended = this.plain.$transaction(keepOpen, JOINED).catch(reject)
    })
  }

  #asPrismas(joined: () => PostgresqlTransaction | undefined): Transaction {
    function transaction(): PostgresqlTransaction {
      const found = joined()
      if (!found) throw new Error('A query was sent before its transaction was joined')
      return found
    }
    const run = async (sql: string) => void (await transaction().executeRaw(toQuery(sql)))
    return {
      provider: this.adapter.provider,
      adapterName: this.adapter.adapterName,
      options: { usePhantomQuery: true },
      queryRaw: (query) => transaction().queryRaw(query),
      executeRaw: (query) => transaction().executeRaw(query),
      createSavepoint: (name) => run(`SAVEPOINT ${name}`),
      rollbackToSavepoint: (name) => run(`ROLLBACK TO SAVEPOINT ${name}`),
      releaseSavepoint: (name) => run(`RELEASE SAVEPOINT ${name}`),
      commit: nothing,
      rollback: nothing,
    }
  }
}
