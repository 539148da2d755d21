// Which of this server's transactions may run now. Those that must wait do so without a connection.
import pLimit, { type LimitFunction } from 'p-limit'
import { UnavailableError } from '~/base/errors'
import { SECOND } from '~/base/time'

/** Left to reads, so that session checks never wait for transactions. */
const CONNECTIONS_FOR_READS = 2
/** More at once would mostly conflict. */
const SERIALIZABLE_AT_ONCE = 4
const LONGEST_QUEUE_MS = 30 * SECOND

export class Turns {
  readonly #connections: LimitFunction
  readonly #serializable = pLimit(SERIALIZABLE_AT_ONCE)
  readonly #byLock = new Map<string, { limit: LimitFunction; users: number }>()

  constructor(connections: number) {
    this.#connections = pLimit(connections - CONNECTIONS_FOR_READS)
  }

  /** A flood on one address takes one connection. */
  async run<T>(work: () => Promise<T>, lock?: string): Promise<T> {
    const deadline = performance.now() + LONGEST_QUEUE_MS
    const whenFree = () =>
      this.#connections(() => {
        if (performance.now() < deadline) return work()
        throw new UnavailableError(
          'The database is not available (too many transactions are waiting)',
        )
      })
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
