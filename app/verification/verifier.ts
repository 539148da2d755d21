import type { Keyring } from '~/base/keyring'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import { hashToken } from '~/base/tokens'
import type { Database, Tx, Verification } from '~/db/database'
import { findBy, update } from '~/db/direct'
import { refund } from '~/db/ledger'
import { sql } from '~/db/sql'
import { GuessBudget } from './guess-budget'
import type { Observer } from './observer'
import { endSiblings, listOwnRequests } from './pending'
import { purposeNames } from './purposes'
import {
  checkNotUsedOrExpired,
  checkUsable,
  lockFor,
  settingsOf,
  toIssued,
  type Issued,
  type Topic,
} from './rows'
import { canBeCode, isCodeOf } from './totp'

/** A right code or link, not yet spent. */
export interface Checked {
  issued: Issued
  /** The ids of the charges for the guess, when the code was typed. */
  charges?: string[]
  /** Which code and link were checked, since a resend can give an ended row new ones. */
  linkHash?: string | null
}

interface Guess {
  id: string
  browser: string
  code: string
}

type Precheck = (tx: Tx, issued: Issued) => Promise<Refusal | undefined>

type Spendable = Pick<Issued, 'id' | 'purpose' | 'target' | 'subject' | 'scope' | 'createdAt'>

/** Checks codes and links, and spends them. */
export class Verifier {
  constructor(
    private readonly db: Database,
    private readonly keyring: Keyring,
    private readonly observe: Observer,
  ) {}

  /** Finds a verification, but only for the browser that asked for it. */
  async find(tx: Tx, id: string, browser: string): Promise<Issued | undefined> {
    const row = await this.#rowOf(tx, id, browser)
    return row && toIssued(row, this.keyring)
  }

  /** For a verification that belongs to no browser. Whoever has its id may see it. */
  async findForKey(tx: Tx, id: string): Promise<Issued | undefined> {
    const row = await findBy(tx, 'Verification', 'id', id)
    return row?.purpose === 'api' ? toIssued(row, this.keyring) : undefined
  }

  /** Finds this browser's request `id`, and continues with `checkCodeFor`. */
  async checkCode({ id, browser, code }: Guess, precheck?: Precheck): Promise<Outcome<Checked>> {
    const issued = await this.db.read((tx) => this.find(tx, id, browser))
    return issued ? this.checkCodeFor(issued, code, precheck) : refuse('unknown')
  }

  /**
   * Checks the code against `issued`, and then against the same browser's other unexpired
   * requests for the same thing. Each check counts as a guess, so two live codes give no better
   * odds than one. `precheck` may refuse before a guess is counted.
   */
  async checkCodeFor(
    issued: Issued,
    code: string,
    precheck: Precheck = () => Promise.resolve(undefined),
  ): Promise<Outcome<Checked>> {
    const guess = { id: issued.id, browser: issued.browser, code }
    const charges: string[] = []
    const first = await this.#checkOne(guess, issued, precheck, charges)
    if (first.ok || first.reason === 'used') return first
    const ids = await this.db.read((tx) => listOwnRequests(tx, issued))
    for (const id of ids.filter((other) => other !== guess.id)) {
      const other = await this.#checkOne({ ...guess, id }, issued, precheck, charges)
      if (other.ok) return other
    }
    return first
  }

  /**
   * The guess is committed before it is checked, so neither a race nor a crash makes one free.
   * Its charge is added to `charges`.
   */
  async #checkOne(
    { id, browser, code }: Guess,
    topic: Topic,
    precheck: Precheck,
    charges: string[],
  ): Promise<Outcome<Checked>> {
    const counted = await this.db.write(async (tx) => {
      const [row, budget] = await Promise.all([
        this.#rowOf(tx, id, browser),
        GuessBudget.of(tx, topic),
      ])
      if (!row) return refuse('unknown')
      const issued = toIssued(row, this.keyring)
      const refusal =
        checkNotUsedOrExpired(issued) ??
        budget.checkGuessAllowed(row) ??
        (await precheck(tx, issued))
      if (refusal) return refusal
      if (!canBeCode(code, row)) return refuse('code-shape', { count: row.digits })
      return { ok: true as const, row, issued, budget, chargeId: await budget.charge(tx, row) }
    }, lockFor(topic))
    if (!counted.ok) return counted

    const { row, issued, budget, chargeId } = counted
    charges.push(chargeId)
    if (await isCodeOf(code, settingsOf(row, this.keyring), row.step)) {
      return { ok: true, issued, charges, linkHash: row.linkHash }
    }
    if (budget.triesLeft(row) === 0) this.observe('locked', row)
    return budget.checkGuessAllowed(row) ?? refuse('code-wrong', { count: budget.triesLeft(row) })
  }

  /** Spends nothing. A dead link comes with what it was for, so that a new one can be offered. */
  async checkLink(tx: Tx, token: string): Promise<Outcome<Checked> & Partial<Checked>> {
    const row = await findBy(tx, 'Verification', 'linkHash', hashToken(token))
    if (!row) return refuse('unknown')
    const issued = { ...toIssued(row, this.keyring), byLink: true }
    if (row.linkRedirectTo)
      issued.redirectTo = this.keyring.open(row.linkRedirectTo, row.id) || null
    return { ...(checkUsable(issued) ?? { ok: true }), issued, linkHash: row.linkHash }
  }

  /** Spends code and link. Call it in the transaction of its effect; of many callers one wins. */
  async spend(
    tx: Tx,
    { issued, charges = [], linkHash }: Omit<Checked, 'issued'> & { issued: Spendable },
  ): Promise<Outcome> {
    await tx.$lock(issued.target)
    // A right code was no wrong guess, even if its effect is refused.
    for (const id of charges) await this.db.evenIfRefused(tx, (tx) => refund(tx, id))
    const now = new Date()
    const sameSecrets = linkHash ? sql`AND "linkHash" = ${linkHash}` : sql``
    const count = await update(
      tx,
      'Verification',
      { state: 'spent', copy: null, spentAt: now, askedAt: null },
      sql`id = ${issued.id} AND state = 'pending' AND "expiresAt" > ${now} ${sameSecrets}`,
    )
    if (count === 0) {
      const row = await tx.verification.findUnique({ where: { id: issued.id } })
      if (!row) return refuse('unknown')
      return checkUsable(toIssued(row, this.keyring)) ?? refuse('ended')
    }
    await endSiblings(tx, issued)
    this.db.afterCommit(tx, () => this.observe('verified', issued))
    return { ok: true }
  }

  async #rowOf(tx: Tx, id: string, browser: string): Promise<Verification | undefined> {
    const row = await findBy(tx, 'Verification', 'id', id)
    const mine = row?.browser === browser && (purposeNames as string[]).includes(row.purpose)
    return mine ? row : undefined
  }
}
