// Decides which of this server's transactions may run now. The others wait without a connection.
import pLimit, { type LimitFunction } from 'p-limit'
import { giveUpLater } from '../patience'

/** Transactions leave these connections to reads, so that session checks never wait for them. */
const CONNECTIONS_FOR_READS = 2
/** If more ran at once, they would mostly conflict. */
const SERIALIZABLE_AT_ONCE = 4

export class Turns {
  readonly #connections: LimitFunction
  readonly #serializable = pLimit(SERIALIZABLE_AT_ONCE)
  readonly #byLock = new Map<string, { limit: LimitFunction; users: number }>()

  constructor(connections: number) {
    this.#connections = pLimit(connections - CONNECTIONS_FOR_READS)
  }

  run<T>(work: () => Promise<T>, lock?: string): Promise<T> {
    return new Promise((resolve, reject) => {
      let hasGivenUp = false
      const timer = giveUpLater((error) => {
        hasGivenUp = true
        reject(error)
      })
      void this.#queue(async () => {
        clearTimeout(timer)
        if (!hasGivenUp) await work().then(resolve, reject)
      }, lock)
    })
  }

  /**
   * Queues work behind others with its lock, so that a flood on one address takes one connection.
   */
  async #queue(work: () => Promise<void>, lock?: string): Promise<void> {
    const whenFree = () => this.#connections(work)
    if (lock === undefined) return this.#serializable(whenFree)

    const queue = this.#byLock.get(lock) ?? { limit: pLimit(1), users: 0 }
    this.#byLock.set(lock, queue)
    queue.users++
    try {
      return await queue.limit(whenFree)
    } finally {
      if (--queue.users === 0) this.#byLock.delete(lock)
    }
  }
}
