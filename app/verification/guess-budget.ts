// The limits on wrong guesses. docs/security.md has the arithmetic.
import { GUESSES } from '~/base/limits'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { charge, recentCharges, waitFor, type Charge } from '~/db/ledger'
import { isKnownBrowser } from './known-browsers'
import { purposes } from './purposes'
import type { Topic } from './rows'

const SHORT_DIGITS = 6
const LONG_DIGITS = 9

interface Code {
  id: string
  digits: number
}

/** One count of wrong guesses, newest first. */
interface Count {
  key: string
  charges: Charge[]
}

type Reserve = Count & { limit: number; window: number }
type Reserves = Record<'short' | 'long', Reserve>

/** What a known browser can still guess once the count of its address is used up. */
async function findReserves(
  tx: Tx,
  target: string,
  browser: string,
): Promise<Reserves | undefined> {
  if (!(await isKnownBrowser(tx, target, browser))) return undefined
  async function read(
    key: string,
    { limit, window }: typeof GUESSES.knownBrowser,
  ): Promise<Reserve> {
    return { key, limit, window, charges: await recentCharges(tx, key, window, limit) }
  }
  return {
    short: await read(`known-guess:${target}`, GUESSES.knownBrowsersShortCodes),
    long: await read(`known-guess:${browser}:${target}`, GUESSES.knownBrowser),
  }
}

const waitOf = ({ charges, limit, window }: Reserve) => waitFor(charges, limit, window)

/**
 * The wrong guesses at one target, across purposes, browsers and IP addresses. Those at the codes
 * of an API key are counted for that key alone, so that no app can lock an account's codes.
 */
export class GuessBudget {
  private constructor(
    private readonly shared: Count,
    private readonly reserves?: Reserves,
  ) {}

  /** `browser` is the one in which the codes in question are typed. */
  static async of(
    tx: Tx,
    { purpose, target, subject, browser }: Topic & { browser?: string },
  ): Promise<GuessBudget> {
    await tx.$lock(target)
    const { forKey } = purposes[purpose]
    const key = forKey ? `key-guess:${subject}:${target}` : `guess:${target}`
    const charges = await recentCharges(tx, key, GUESSES.shortCodes.window, GUESSES.allCodes.limit)
    const mayRunOut = browser && !forKey && charges.length + 1 >= GUESSES.shortCodes.limit
    return new GuessBudget(
      { key, charges },
      mayRunOut ? await findReserves(tx, target, browser) : undefined,
    )
  }

  /** Newest first. */
  get wrongGuesses(): readonly Charge[] {
    return this.shared.charges
  }

  /** How much longer codes have nine digits. */
  get longCodesMs(): number {
    return waitFor(this.shared.charges, GUESSES.shortCodes.limit, GUESSES.shortCodes.window)
  }

  /** How much longer no typed code is checked. */
  get pausedMs(): number {
    return waitFor(this.shared.charges, GUESSES.allCodes.limit, GUESSES.allCodes.window)
  }

  /** The length of a code made now. */
  get digits(): number {
    return this.longCodesMs ? LONG_DIGITS : SHORT_DIGITS
  }

  triesLeft(code: Code): number {
    const charges = [this.shared, this.#reserveOf(code)].flatMap((count) => count?.charges ?? [])
    return GUESSES.perCode - charges.filter(({ about }) => about === code.id).length
  }

  /** Refuses a code that will never be checked again. A new code would be. */
  checkNotLocked(code: Code): Refusal | undefined {
    if (this.triesLeft(code) <= 0) return refuse('code-locked')
    return this.#isTooShort(code) && !this.#countFor(code) ? refuse('code-too-short') : undefined
  }

  /** Refuses a guess if the code is locked, or all codes for the target are paused in this browser. */
  checkGuessAllowed(code: Code): Refusal | undefined {
    const waitMs = Math.min(this.pausedMs, this.reserves ? waitOf(this.reserves.long) : Infinity)
    return waitMs ? refuse('codes-paused', { waitMs }) : this.checkNotLocked(code)
  }

  /** For a guess that is allowed. Returns the id of the charge, to be refunded should it be right. */
  charge(tx: Tx, code: Code): Promise<string> {
    const count = this.#countFor(code) ?? this.shared
    count.charges.unshift({ about: code.id, createdAt: new Date() })
    return charge(tx, count.key, code.id)
  }

  #isTooShort(code: Code): boolean {
    return code.digits < this.digits && this.digits === LONG_DIGITS
  }

  #reserveOf({ digits }: Code): Reserve | undefined {
    return this.reserves?.[digits < LONG_DIGITS ? 'short' : 'long']
  }

  /** The first count that has room for a guess at this code. */
  #countFor(code: Code): Count | undefined {
    if (!this.pausedMs && !this.#isTooShort(code)) return this.shared
    const reserve = this.#reserveOf(code)
    return reserve && !waitOf(reserve) ? reserve : undefined
  }
}
