// Prisma's client and direct SQL, on one connection of the pool. We begin and end the transactions
// on Prisma's driver adapter, and the client joins them.
import type { SqlDriverAdapter, Transaction } from '@prisma/driver-adapter-utils'
import pLimit from 'p-limit'
import { HOUR } from '~/base/time'
import { connectTo, toQuery, toTx, type Connection, type Tx } from './connection'
import { PrismaClient } from './generated/postgresql/client'

const nothing = () => Promise.resolve()

function render(parts: string[]): string {
  return parts.reduce((text, part, index) => `${text}$${index}${part}`)
}

export class PostgresqlClient {
  /** Outside a transaction: each query takes any free connection. */
  readonly plain: Tx
  readonly #prisma: PrismaClient
  readonly #oneHandOverAtATime = pLimit(1)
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
    this.#prisma = new PrismaClient({ adapter: factory, errorFormat: 'minimal' })
    this.plain = toTx(this.#prisma, connectTo(adapter, render))
  }

  /** `setUp` is run first, and may be several statements. It commits unless `work` throws. */
  async transaction<T>(
    setUp: string,
    work: (client: object, direct: Connection) => Promise<T>,
  ): Promise<T> {
    const begun = await this.adapter.startTransaction()
    let isOpen = true
    // The connection goes back to the pool, so work that outlives its transaction must not use it.
    const open = (): Transaction => {
      if (isOpen) return begun
      throw new Error('The transaction has already ended')
    }
    const joined: Transaction = {
      provider: begun.provider,
      adapterName: begun.adapterName,
      options: { usePhantomQuery: true },
      queryRaw: (query) => open().queryRaw(query),
      executeRaw: (query) => open().executeRaw(query),
      createSavepoint: begun.createSavepoint?.bind(begun),
      rollbackToSavepoint: begun.rollbackToSavepoint?.bind(begun),
      releaseSavepoint: begun.releaseSavepoint?.bind(begun),
      commit: nothing,
      rollback: nothing,
    }

    let result: T
    try {
      await begun.executeRaw(toQuery(setUp))
      result = await this.#join(joined, (client) => work(client, connectTo(joined, render)))
      isOpen = false
      await begun.executeRaw(toQuery('COMMIT'))
    } catch (error) {
      isOpen = false
      await begun.executeRaw(toQuery('ROLLBACK')).catch(nothing)
      await begun.rollback()
      throw error
    }
    await begun.commit()
    return result
  }

  async close(): Promise<void> {
    await this.#prisma.$disconnect()
    await this.adapter.dispose()
  }

  /** Prisma does not say for which call it asks the adapter, so only one call asks at a time. */
  async #join<T>(transaction: Transaction, work: (client: object) => Promise<T>): Promise<T> {
    const { done } = await this.#oneHandOverAtATime(async () => {
      this.#handedOver = transaction
      let taken: () => void
      const started = new Promise<void>((resolve) => (taken = resolve))
      const done = this.#prisma.$transaction(
        (client) => {
          taken()
          return work(client)
        },
        { isolationLevel: 'Serializable', maxWait: HOUR, timeout: HOUR },
      )
      await Promise.race([started, done])
      return { done }
    })
    return done
  }
}
