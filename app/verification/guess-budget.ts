// The limits on wrong guesses. docs/security.md has the arithmetic.
import { GUESSES } from '~/base/limits'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { charge, recentCharges, waitFor, type Charge } from '~/db/ledger'
import { purposes } from './purposes'
import type { Topic } from './rows'

const SHORT_DIGITS = 6
const LONG_DIGITS = 9

interface Code {
  id: string
  digits: number
}

/**
 * The wrong guesses at one target, across purposes, browsers and IP addresses. Those at the codes
 * of an API key are counted for that key alone, so that no app can lock an account's codes.
 */
export class GuessBudget {
  readonly #key: string
  readonly #charges: Charge[]

  private constructor(key: string, charges: Charge[]) {
    this.#key = key
    this.#charges = charges
  }

  static async of(tx: Tx, { purpose, target, subject }: Topic): Promise<GuessBudget> {
    await tx.$lock(target)
    const key = purposes[purpose].forKey ? `key-guess:${subject}:${target}` : `guess:${target}`
    return new GuessBudget(
      key,
      await recentCharges(tx, key, GUESSES.shortCodes.window, GUESSES.allCodes.limit),
    )
  }

  /** Newest first. */
  get wrongGuesses(): readonly Charge[] {
    return this.#charges
  }

  /** How much longer codes have nine digits. */
  get longCodesMs(): number {
    return waitFor(this.#charges, GUESSES.shortCodes.limit, GUESSES.shortCodes.window)
  }

  /** How much longer no typed code is checked. */
  get pausedMs(): number {
    return waitFor(this.#charges, GUESSES.allCodes.limit, GUESSES.allCodes.window)
  }

  /** The length of a code made now. */
  get digits(): number {
    return this.longCodesMs ? LONG_DIGITS : SHORT_DIGITS
  }

  triesLeft(code: Code): number {
    return GUESSES.perCode - this.#charges.filter(({ about }) => about === code.id).length
  }

  /** Refuses a code that will never be checked again. A new code would be. */
  checkNotLocked(code: Code): Refusal | undefined {
    if (this.triesLeft(code) <= 0) return refuse('code-locked')
    if (code.digits < this.digits && this.digits === LONG_DIGITS) return refuse('code-too-short')
    return undefined
  }

  /** Refuses a guess if the code is locked, or all codes for the target are paused. */
  checkGuessAllowed(code: Code): Refusal | undefined {
    const waitMs = this.pausedMs
    return waitMs ? refuse('codes-paused', { waitMs }) : this.checkNotLocked(code)
  }

  /** Returns the id of the charge, to be refunded should the guess turn out right. */
  charge(tx: Tx, code: Code): Promise<string> {
    this.#charges.unshift({ about: code.id, createdAt: new Date() })
    return charge(tx, this.#key, code.id)
  }
}
