// Makes Prisma's client join the transactions that we begin and end ourselves.
import type { SqlDriverAdapter, Transaction } from '@prisma/driver-adapter-utils'
import pLimit from 'p-limit'
import { HOUR } from '~/base/time'
import { PrismaClient } from '../generated/postgresql/client'
import type { PostgresqlTransaction } from './transaction'

const nothing = () => Promise.resolve()

const JOINED = { isolationLevel: 'Serializable', maxWait: HOUR, timeout: HOUR } as const

export class PostgresqlClient {
  /** This client is outside any transaction, so each query takes any free connection. */
  readonly plain: PrismaClient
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
      // Only `join` names a level. Prisma names none when it starts a transaction for one query.
      startTransaction: async (level) =>
        (level && this.#handedOver) ?? adapter.startTransaction(level),
    }
    const factory = { provider, adapterName, connect: () => Promise.resolve(joining) }
    this.plain = new PrismaClient({ adapter: factory, errorFormat: 'minimal' })
  }

  async close(): Promise<void> {
    await this.plain.$disconnect()
    await this.adapter.dispose()
  }

  /** Gives `work` a client whose queries run in `transaction`. */
  join<T>(transaction: PostgresqlTransaction, work: (client: object) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      // Prisma does not say for which call it asks the adapter, so only one call asks at a time.
      void this.#oneHandOverAtATime(
        () =>
          new Promise<void>((letNextAsk) => {
            this.#handedOver = this.#toPrismaTransaction(transaction)
            const joined = this.plain.$transaction((client) => {
              this.#handedOver = undefined
              letNextAsk()
              return work(client)
            }, JOINED)
            void joined.then(resolve, reject).finally(letNextAsk)
          }),
      )
    })
  }

  #toPrismaTransaction(transaction: PostgresqlTransaction): Transaction {
    return {
      provider: this.adapter.provider,
      adapterName: this.adapter.adapterName,
      options: { usePhantomQuery: true },
      queryRaw: (query) => transaction.queryRaw(query),
      executeRaw: (query) => transaction.executeRaw(query),
      commit: nothing,
      rollback: nothing,
    }
  }
}
