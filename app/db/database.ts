import { setTimeout as sleep } from 'node:timers/promises'
import { isHookError, UnavailableError } from '~/base/errors'
import { isRefusal } from '~/base/outcome'
import { PATIENCE_MS } from './patience'
import { lendTx, type Tx } from './tx'

export type * from './generated/sqlite/client'

export type { Tx }
export type Work<T> = (tx: Tx) => Promise<T>

/** An engine holds what differs between SQLite and PostgreSQL. */
export interface Engine {
  read<T>(work: Work<T>): Promise<T>
  /**
   * Tries a transaction once, and rolls it back if `work` throws or returns a refusal.
   * `keepsLosing` is true once its earlier tries have met conflicts for a second.
   */
  write<T>(work: Work<T>, lock?: string, keepsLosing?: boolean): Promise<T>
  /** Makes a transaction wait for its turn, which it then keeps through all its tries. */
  inTurn?<T>(tries: () => Promise<T>, lock?: string): Promise<T>
  /** Matches the error codes that mean "someone else was writing; run it again". */
  conflict: RegExp
  /** Matches the error codes that mean that the database cannot work for now. */
  outage: RegExp
  /** Removes what deleted rows have left behind in the files. */
  wipeDeleted?(): Promise<void>
  close(): Promise<void>
}

/** Holds what one run of a transaction has asked for, beside its queries. */
interface Run {
  afterCommit: (() => void)[]
  afterRefusal: Work<unknown>[]
  /** Holds the answers that `outside` got in earlier runs, by key. */
  answers: Map<string, unknown>
}

/** `outside` throws this to end a run. It has the shape of a refusal, so the run is rolled back. */
class Interruption extends Error {
  readonly ok = false

  constructor(
    readonly key: string,
    readonly ask: () => Promise<unknown>,
  ) {
    super()
  }
}

const LONGEST_PAUSE_MS = 100
const LOSING_MS = 1000

/** Lists the codes in an error. Prisma nests the driver's own at a depth that depends on the query. */
function codesOf(error: unknown, depth = 0): string[] {
  if (typeof error !== 'object' || error === null || depth > 4) return []
  const { code, originalCode, kind, message, cause, meta, driverAdapterError } = error as Record<
    string,
    unknown
  >
  return [code, originalCode, kind, message]
    .filter((value) => typeof value === 'string')
    .concat([cause, meta, driverAdapterError].flatMap((inner) => codesOf(inner, depth + 1)))
}

/**
 * All use of the Prisma client goes through this class. On both engines, transactions behave as if
 * they ran one after another, so "read, decide, write" inside one is safe. In return, work may be
 * run again and must await nothing but `tx`: hash before, and do the rest in `afterCommit`.
 *
 * Work that returns a refusal is rolled back, so a refused step changes nothing. A write that must
 * stay even then, such as a counted guess, goes through `evenIfRefused`.
 */
export class Database {
  readonly #engine: Engine
  readonly #runs = new WeakMap<Tx, Run>()

  constructor(engine: Engine) {
    this.#engine = engine
  }

  read<T>(work: Work<T>): Promise<T> {
    return this.#retry(() => this.#engine.read(work))
  }

  /**
   * Runs `work` in a transaction.
   *
   * On PostgreSQL it is serialisable, and unrelated transactions can conflict, since conflicts are
   * found by index page. With a `lock`, usually an address, it instead waits for the others that
   * have this lock, and for nobody else. That is safe only if every transaction that changes what
   * it reads has the same lock, here or from `tx.$lock`. If it asks for a second lock, it is run
   * again as a serialisable one.
   */
  async write<T>(work: Work<T>, { lock }: { lock?: string } = {}): Promise<T> {
    const answers = new Map<string, unknown>()
    let run: Run = { afterCommit: [], afterRefusal: [], answers }
    const runOnce = async (tx: Tx): Promise<T | Interruption> => {
      this.#runs.set(tx, (run = { afterCommit: [], afterRefusal: [], answers }))
      try {
        return await work(tx)
      } catch (error) {
        if (error instanceof Interruption) return error
        throw error
      }
    }
    const tries = () => this.#retry((keepsLosing) => this.#engine.write(runOnce, lock, keepsLosing))
    const redoAfterRefusal = async () => {
      for (const kept of run.afterRefusal) await this.write(kept, { lock })
    }

    let result: T | Interruption
    try {
      while (
        (result = await (this.#engine.inTurn?.(tries, lock) ?? tries())) instanceof Interruption
      )
        answers.set(result.key, await result.ask())
    } catch (error) {
      if (isHookError(error)) await redoAfterRefusal()
      throw error
    }
    if (isRefusal(result)) await redoAfterRefusal()
    else for (const effect of run.afterCommit) effect()
    return result
  }

  /**
   * Lets a transaction wait for another service without staying open. The first call rolls the
   * transaction back. Then `ask` runs, and the transaction runs again. This time the call returns
   * the answer for its `key`.
   */
  outside<T>(tx: Tx, key: string, ask: () => Promise<T>): T {
    const answers = this.#runs.get(tx)?.answers
    if (!answers?.has(key)) throw new Interruption(key, ask)
    return answers.get(key) as T
  }

  /** Gives `work` a `Tx` that throws once `work` has ended, since a team's hook may keep using it. */
  lend<T>(tx: Tx, work: Work<T>): Promise<T> {
    const run = this.#runs.get(tx)
    return lendTx(tx, (lent) => {
      if (run) this.#runs.set(lent, run)
      return work(lent)
    })
  }

  afterCommit(tx: Tx, effect: () => void): void {
    this.#runs.get(tx)?.afterCommit.push(effect)
  }

  /** Runs `work` now. If the transaction is then refused, runs it again in one of its own. */
  async evenIfRefused(tx: Tx, work: Work<void>): Promise<void> {
    this.#runs.get(tx)?.afterRefusal.push(work)
    await work(tx)
  }

  async ping(): Promise<void> {
    await this.read((tx) => tx.sealingKey.findFirst())
  }

  async wipeDeleted(): Promise<void> {
    await this.#retry(async () => this.#engine.wipeDeleted?.())
  }

  close(): Promise<void> {
    return this.#engine.close()
  }

  async #retry<T>(attempt: (keepsLosing: boolean) => Promise<T>): Promise<T> {
    let firstFailedAt = Infinity
    for (let tries = 1; ; tries++) {
      try {
        return await attempt(performance.now() - firstFailedAt > LOSING_MS)
      } catch (error) {
        const codes = codesOf(error)
        const conflict = codes.find((code) => this.#engine.conflict.test(code))
        firstFailedAt = Math.min(firstFailedAt, performance.now())
        if (conflict && performance.now() - firstFailedAt < PATIENCE_MS) {
          await sleep(Math.random() * Math.min(2 ** tries, LONGEST_PAUSE_MS))
          continue
        }
        const outage = conflict ?? codes.find((code) => this.#engine.outage.test(code))
        if (!outage || isHookError(error)) throw error
        throw new UnavailableError(`The database is not available (${outage.trim()})`)
      }
    }
  }
}
