import { availableParallelism } from 'node:os'
import { hash, verify } from '@node-rs/argon2'
import pLimit from 'p-limit'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import { SECOND } from '~/base/time'

/** Node has four worker threads. One stays free for codes and files. */
const AT_ONCE = Math.min(availableParallelism(), 3)
const MOST_WAITING = 64

export interface HashCost {
  memoryCost: number
  timeCost: number
}

/** Argon2id, the library's default, with a bound on how much of it is in progress. */
export class PasswordHasher {
  readonly #limit = pLimit(AT_ONCE)

  constructor(private readonly cost: HashCost) {}

  hash(password: string): Promise<Outcome<{ hash: string }>> {
    return this.#run(async () => ({ hash: await this.#hash(password) }))
  }

  /**
   * Takes as long without a stored hash as with one. `rehashed` is set when the password is
   * right and the stored hash is cheaper than today's cost.
   */
  verify(
    password: string,
    stored: string | null | undefined,
  ): Promise<Outcome<{ right: boolean; rehashed?: string }>> {
    return this.#run(async () => {
      if (!stored) return this.#hash(password).then(() => ({ right: false }))
      const right = await verify(stored, password)
      return {
        right,
        rehashed: right && this.#isWeak(stored) ? await this.#hash(password) : undefined,
      }
    })
  }

  /** Set while no more can wait. */
  get busy(): Refusal | undefined {
    return this.#limit.pendingCount >= MOST_WAITING
      ? refuse('busy', { waitMs: 2 * SECOND })
      : undefined
  }

  #hash(password: string): Promise<string> {
    return hash(password, { ...this.cost, parallelism: 1 })
  }

  #isWeak(stored: string): boolean {
    const [, memory, passes] = /\$m=(\d+),t=(\d+)/.exec(stored) ?? []
    return Number(memory) < this.cost.memoryCost || Number(passes) < this.cost.timeCost
  }

  async #run<T extends object>(work: () => Promise<T>): Promise<Outcome<T>> {
    return this.busy ?? { ok: true, ...(await this.#limit(work)) }
  }
}
