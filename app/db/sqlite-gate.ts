import type Sqlite from 'better-sqlite3'
import pLimit from 'p-limit'
import { isRefusal } from '~/base/outcome'
import type { Tx, Work } from './database'

const MOST_IN_ONE_COMMIT = 32

interface Write {
  work: Work<unknown>
  resolve(result: unknown): void
  reject(error: unknown): void
}

/**
 * All queries share one connection, so a write made while someone else's transaction is open
 * would be rolled back with it. The gate lets one piece of work at a time use the client.
 *
 * Writes that arrive in the same turn of the event loop run one after another and share a commit,
 * and so one sync of the disk. None is acknowledged before that commit.
 */
export class SqliteGate {
  readonly #alone = pLimit(1)
  readonly #waiting: Write[] = []

  constructor(
    private readonly sqlite: Sqlite.Database,
    private readonly client: Tx,
  ) {}

  read<T>(work: Work<T>): Promise<T> {
    return this.#alone(() => work(this.client))
  }

  write<T>(work: Work<T>): Promise<T> {
    return new Promise((resolve, reject) => this.#enqueue({ work, resolve, reject }))
  }

  #enqueue(write: Write): void {
    if (this.#waiting.push(write) > 1) return
    setImmediate(() => {
      while (this.#waiting.length > 0) {
        const group = this.#waiting.splice(0, MOST_IN_ONE_COMMIT)
        void this.#alone(() => this.#commit(group))
      }
    })
  }

  /** Refusals are common, so one rolls back only its own work and the group carries on. */
  async #inSavepoint(work: Work<unknown>): Promise<unknown> {
    this.sqlite.exec('SAVEPOINT work')
    const result = await work(this.client)
    this.sqlite.exec(isRefusal(result) ? 'ROLLBACK TO work; RELEASE work' : 'RELEASE work')
    return result
  }

  async #commit(group: Write[]): Promise<void> {
    const results: unknown[] = []
    let running: Write | undefined
    try {
      // IMMEDIATE takes the write lock now, when nothing has been decided yet.
      this.sqlite.exec('BEGIN IMMEDIATE')
      for (running of group) results.push(await this.#inSavepoint(running.work))
      running = undefined
      this.sqlite.exec('COMMIT')
      group.forEach((write, index) => write.resolve(results[index]))
    } catch (error) {
      // When one piece of work failed, the others are not to blame and run again.
      for (const write of group) {
        if (!running || write === running) write.reject(error)
        else this.#enqueue(write)
      }
      if (this.sqlite.inTransaction) this.sqlite.exec('ROLLBACK')
    }
  }
}
