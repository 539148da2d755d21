import { availableParallelism } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import { hash } from '@node-rs/argon2'
import pLimit from 'p-limit'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import { SECOND } from '~/base/time'
import { readHash, type StoredHash } from './hash-formats/read-hash'

/** Node has four worker threads. One stays free for codes and files. */
const AT_ONCE = Math.min(availableParallelism(), 3)
const MOST_WAITING = 64
/** For a check that is slower than the one that was timed. */
const TIMING_MARGIN = 1.5

export interface HashCost {
  memoryCost: number
  timeCost: number
}

/** The most that the settings can ask for. */
export const MAX_COST: HashCost = { memoryCost: 1048576, timeCost: 20 }

interface Checked {
  right: boolean
  rehashed?: string
  /** By `performance.now()`, after any wait for a turn. */
  startedAt: number
}

/** Most other systems hash a password as it was typed, and keyboards differ in how they write an accent. */
function spellingsOf(typed: string, stored?: StoredHash): string[] {
  const spellings = [typed, typed.normalize('NFC'), typed.normalize('NFD')]
  return [...new Set(spellings.flatMap((spelling) => stored?.inputsFor?.(spelling) ?? spelling))]
}

/** Argon2id, the library's default, with a bound on how much of it is in progress. */
export class PasswordHasher {
  readonly #limit = pLimit(AT_ONCE)
  readonly #times = new Map<string, Promise<number>>()

  constructor(private readonly cost: HashCost) {}

  hash(password: string): Promise<Outcome<{ hash: string }>> {
    return this.#run(async () => ({ hash: await this.#hash(password) }))
  }

  /**
   * Takes as long without a readable stored hash as with one of ours. `rehashed` is set when the
   * password is right and the stored hash is cheaper than today's cost, or imported and not like ours.
   */
  verify(
    password: string,
    stored: string | null | undefined,
    { imported, typed = password }: { imported?: boolean; typed?: string } = {},
  ): Promise<Outcome<Checked>> {
    return this.#run(async () => {
      const startedAt = performance.now()
      const readable = stored ? this.#read(stored) : undefined
      if (!stored || !readable)
        return this.#hash(password).then(() => ({ right: false, startedAt }))
      for (const spelling of imported ? spellingsOf(typed, readable) : [password]) {
        if (!(await readable.matches(spelling).catch(() => false))) continue
        const isStale = imported
          ? !this.isCurrent(stored) || spelling !== password
          : this.#isWeak(stored)
        return {
          right: true,
          startedAt,
          rehashed: isStale ? await this.#hash(password) : undefined,
        }
      }
      return { right: false, startedAt }
    })
  }

  /**
   * Waits until the slowest imported hash would have been checked, so that the time of a wrong
   * password does not tell which addresses have one. It waits without using a core.
   */
  async delayWrongAnswer(startedAt: number, typed: string, samples: string[]): Promise<void> {
    if (samples.length === 0) return
    const times: number[] = []
    for (const sample of ['', ...samples])
      times.push((await this.#timeOf(sample)) * spellingsOf(typed, readHash(sample)).length)
    const longest = Math.max(...times) * TIMING_MARGIN
    await sleep(Math.max(0, startedAt + longest - performance.now()))
  }

  /** Whether it was made with today's parameters. */
  isCurrent(stored: string): boolean {
    const { memoryCost, timeCost } = this.cost
    return stored.startsWith(`$argon2id$v=19$m=${memoryCost},t=${timeCost},p=1$`)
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
    const { memoryCost, timeCost } = this.cost
    return (
      !stored.startsWith('$argon2id$') || Number(memory) < memoryCost || Number(passes) < timeCost
    )
  }

  /** Our own hashes may be over the limits of an import, up to what the settings allow. */
  #read(stored: string): StoredHash | undefined {
    const readable = readHash(stored)
    if (!readable?.overLimit) return readable
    const [, memory, passes] = /^\$argon2id\$v=19\$m=(\d+),t=(\d+),p=1\$/.exec(stored) ?? []
    const couldBeOurs = Number(memory) <= MAX_COST.memoryCost && Number(passes) <= MAX_COST.timeCost
    return couldBeOurs ? readable : undefined
  }

  /** Measured once on this machine. The empty sample stands for our own hash. */
  #timeOf(sample: string): Promise<number> {
    const time =
      this.#times.get(sample) ??
      this.#limit(async () => {
        const startedAt = performance.now()
        await (readHash(sample)
          ?.matches('sample')
          .catch(() => false) ?? this.#hash('sample'))
        return performance.now() - startedAt
      })
    this.#times.set(sample, time)
    return time
  }

  async #run<T extends object>(work: () => Promise<T>): Promise<Outcome<T>> {
    return this.busy ?? { ok: true, ...(await this.#limit(work)) }
  }
}
