import { setImmediate as yieldToRequests } from 'node:timers/promises'
import type Sqlite from 'better-sqlite3'
import pLimit from 'p-limit'
import { isRefusal } from '~/base/outcome'
import type { Tx, Work } from '../database'
import { giveUpLater } from '../patience'

const MOST_IN_ONE_COMMIT = 32
/** After this time, a group of writes takes no further one, and is committed. */
const LONGEST_GROUP_MS = 50

interface Write {
  work: Work<unknown>
  resolve(result: unknown): void
  reject(error: unknown): void
  timer?: NodeJS.Timeout
}

/**
 * The gate lets one piece of work at a time use the client. All writes share one connection, so a
 * query made during someone else's transaction would be part of it. A read that comes during a
 * transaction gets a spare connection, since a team's hook can keep one open for seconds.
 *
 * Writes that wait together run one after another and share a commit, and so one sync of the disk.
 * None is acknowledged before that commit.
 */
export class SqliteGate {
  readonly #alone = pLimit(1)
  readonly #waiting = new Set<Write>()
  #draining?: Promise<void>
  #isWriting = false

  constructor(
    private readonly sqlite: Sqlite.Database,
    private readonly client: Tx,
    private readonly spareClient: () => Tx,
  ) {}

  async read<T>(work: Work<T>): Promise<T> {
    return this.#isWriting ? work(this.spareClient()) : this.#alone(() => work(this.client))
  }

  write<T>(work: Work<T>): Promise<T> {
    return new Promise((resolve, reject) => this.#enqueue({ work, resolve, reject }))
  }

  /** Runs `work` between two transactions. */
  alone<T>(work: () => T): Promise<Awaited<T>> {
    return this.#alone(async (): Promise<Awaited<T>> => await work())
  }

  /** Resolves once no write is waiting. */
  async drained(): Promise<void> {
    await this.#draining
  }

  #enqueue(write: Write): void {
    write.timer = giveUpLater((error) => {
      this.#waiting.delete(write)
      write.reject(error)
    })
    this.#waiting.add(write)
    this.#draining ??= this.#drain()
  }

  #takeNext(): Write | undefined {
    const [write] = this.#waiting
    if (write) this.#waiting.delete(write)
    clearTimeout(write?.timer)
    return write
  }

  async #drain(): Promise<void> {
    for (await yieldToRequests(); this.#waiting.size > 0; await yieldToRequests()) {
      this.#isWriting = true
      await this.#alone(() => this.#commitGroup())
      this.#isWriting = false
    }
    this.#draining = undefined
  }

  /**
   * Runs one write of a group, and returns the function that answers its caller after the commit.
   * If it is refused or throws, only its own changes are rolled back.
   */
  async #inSavepoint({ work, resolve, reject }: Write): Promise<() => void> {
    const undo = 'ROLLBACK TO work; RELEASE work'
    this.sqlite.exec('SAVEPOINT work')
    try {
      const result = await work(this.client)
      this.sqlite.exec(isRefusal(result) ? undo : 'RELEASE work')
      return () => resolve(result)
    } catch (error) {
      // SQLite itself ends the whole transaction when the disk is full.
      if (!this.sqlite.inTransaction) throw error
      this.sqlite.exec(undo)
      return () => reject(error)
    }
  }

  /**
   * Fails every waiting write, because another process has the write lock or the disk has failed.
   * `Database` decides which of them try again.
   */
  #rejectWaiting(error: unknown): void {
    for (let write = this.#takeNext(); write; write = this.#takeNext()) write.reject(error)
  }

  async #commitGroup(): Promise<void> {
    try {
      // IMMEDIATE takes the write lock now, when nothing has been decided yet.
      this.sqlite.exec('BEGIN IMMEDIATE')
    } catch (error) {
      return this.#rejectWaiting(error)
    }
    const until = performance.now() + LONGEST_GROUP_MS
    const group: Write[] = []
    const answers: (() => void)[] = []
    try {
      for (let write = this.#takeNext(); write; write = this.#takeNext()) {
        group.push(write)
        answers.push(await this.#inSavepoint(write))
        if (group.length === MOST_IN_ONE_COMMIT || performance.now() > until) break
      }
      this.sqlite.exec('COMMIT')
      for (const answer of answers) answer()
    } catch (error) {
      for (const write of group) write.reject(error)
      if (this.sqlite.inTransaction) this.sqlite.exec('ROLLBACK')
    }
  }
}
