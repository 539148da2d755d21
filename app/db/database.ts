import { setTimeout as sleep } from 'node:timers/promises'
import { isHookError, UnavailableError } from '~/base/errors'
import { isRefusal } from '~/base/outcome'
import { PATIENCE_MS } from './patience'
import { lendTx, type Tx } from './tx'

export type {
  ApiKey,
  ApiRequest,
  AppSession,
  AuditEntry,
  FunnelCount,
  Grant,
  Identity,
  KnownBrowser,
  Message,
  OpenIdClient,
  OpenIdGrant,
  OpenIdToken,
  Passkey,
  Prisma,
  SigningKey,
  TakeBack,
  User,
  Verification,
} from './generated/sqlite/client'

export type { Tx }
export type Work<T> = (tx: Tx) => Promise<T>

/** What differs between SQLite and PostgreSQL. */
export interface Engine {
  read<T>(work: Work<T>): Promise<T>
  /**
   * One try at a transaction. It is rolled back if `work` throws or returns a refusal.
   * `keepsLosing` says that its earlier tries have met one conflict after another.
   */
  write<T>(work: Work<T>, lock?: string, keepsLosing?: boolean): Promise<T>
  /** Makes a transaction wait for its turn, which it then keeps through all its tries. */
  inTurn?<T>(tries: () => Promise<T>, lock?: string): Promise<T>
  /** Error codes that mean "someone else was writing; run it again". */
  conflict: RegExp
  /** Error codes that mean the database cannot work for now. */
  outage: RegExp
  /** Removes what deleted rows have left behind in the files. */
  wipeDeleted?(): Promise<void>
  close(): Promise<void>
}

interface Hooks {
  afterCommit: (() => void)[]
  afterRefusal: Work<unknown>[]
  /** What `outside` has found in earlier runs, by key. */
  answers: Map<string, unknown>
}

/** Ends a run of a transaction for the sake of `outside`. As a refusal, it is rolled back. */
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

/** Prisma nests the driver's own code at a depth that depends on the kind of query. */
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
 * The only way to the Prisma client. Transactions behave as if they ran one after another, on
 * both engines, so "read, decide, write" inside one is safe. In return, work may be run again
 * and must await nothing but `tx`: hash before, and do the rest in `afterCommit`.
 *
 * Work that returns a refusal is rolled back, so a refused step changes nothing. Whatever must
 * count all the same goes through `evenIfRefused`.
 */
export class Database {
  readonly #engine: Engine
  readonly #hooks = new WeakMap<Tx, Hooks>()

  constructor(engine: Engine) {
    this.#engine = engine
  }

  read<T>(work: Work<T>): Promise<T> {
    return this.#persist(() => this.#engine.read(work))
  }

  /**
   * On PostgreSQL a transaction is serialisable, and unrelated ones can conflict, since conflicts
   * are found by index page. With a `lock`, usually an address, it instead waits for the others that
   * have this lock, and for nobody else. That is safe only if every transaction that changes what
   * it reads has the same lock, here or from `tx.$lock`. If it asks for a second lock, it is run
   * again as a serialisable one.
   */
  async write<T>(work: Work<T>, { lock }: { lock?: string } = {}): Promise<T> {
    const answers = new Map<string, unknown>()
    let hooks: Hooks = { afterCommit: [], afterRefusal: [], answers }
    const run = async (tx: Tx): Promise<T | Interruption> => {
      this.#hooks.set(tx, (hooks = { afterCommit: [], afterRefusal: [], answers }))
      try {
        return await work(tx)
      } catch (error) {
        if (error instanceof Interruption) return error
        throw error
      }
    }
    const tries = () => this.#persist((keepsLosing) => this.#engine.write(run, lock, keepsLosing))
    const countAnyway = async () => {
      for (const counted of hooks.afterRefusal) await this.write(counted, { lock })
    }

    let result: T | Interruption
    try {
      while (
        (result = await (this.#engine.inTurn?.(tries, lock) ?? tries())) instanceof Interruption
      )
        answers.set(result.key, await result.ask())
    } catch (error) {
      if (isHookError(error)) await countAnyway()
      throw error
    }
    if (isRefusal(result)) await countAnyway()
    else for (const effect of hooks.afterCommit) effect()
    return result
  }

  /**
   * For a decision that may wait for another service. The transaction is rolled back, `ask` runs
   * outside it, and the transaction runs again. This call then returns the answer for its `key`.
   */
  outside<T>(tx: Tx, key: string, ask: () => Promise<T>): T {
    const answers = this.#hooks.get(tx)?.answers
    if (!answers?.has(key)) throw new Interruption(key, ask)
    return answers.get(key) as T
  }

  /** For code that may go on after `work` has ended. The transaction that it got then throws. */
  lend<T>(tx: Tx, work: Work<T>): Promise<T> {
    const hooks = this.#hooks.get(tx)
    return lendTx(tx, (lent) => {
      if (hooks) this.#hooks.set(lent, hooks)
      return work(lent)
    })
  }

  afterCommit(tx: Tx, effect: () => void): void {
    this.#hooks.get(tx)?.afterCommit.push(effect)
  }

  /** Runs `work` now. If the transaction is then refused, runs it again in one of its own. */
  async evenIfRefused(tx: Tx, work: Work<void>): Promise<void> {
    this.#hooks.get(tx)?.afterRefusal.push(work)
    await work(tx)
  }

  async ping(): Promise<void> {
    await this.read((tx) => tx.sealingKey.findFirst())
  }

  async wipeDeleted(): Promise<void> {
    await this.#persist(async () => this.#engine.wipeDeleted?.())
  }

  close(): Promise<void> {
    return this.#engine.close()
  }

  async #persist<T>(attempt: (keepsLosing: boolean) => Promise<T>): Promise<T> {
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
