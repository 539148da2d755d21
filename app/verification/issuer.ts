import type { Keyring } from '~/base/keyring'
import { refuse, type Outcome } from '~/base/outcome'
import { fromNow, MINUTE, SECOND, until } from '~/base/time'
import { hashToken, newId, newToken } from '~/base/tokens'
import type { Database, Tx } from '~/db/database'
import { insert } from '~/db/direct'
import { GuessBudget } from './guess-budget'
import type { Observer } from './observer'
import { purposes, type Lifetimes, type PurposeName } from './purposes'
import { toIssued, type Claim, type Issued } from './rows'
import { checkSendAllowed } from './send-budget'
import { makeCode, newSettings, type TotpSettings } from './totp'

export const RESEND_PAUSE = 30 * SECOND
const MIN_LIFETIME_TO_RESEND = 2 * MINUTE
const ALGORITHM = 'SHA-256'

/** A code that is made but not yet stored. */
export interface Draft {
  settings: TotpSettings
  code: string
  step: number
}

/** What goes into a message. */
export interface Secrets {
  code: string
  token: string
}

export type Issue = Outcome<{ issued: Issued; secrets: Secrets }>

/** Makes codes and links. The caller queues the message in the same transaction. */
export class Issuer {
  constructor(
    private readonly db: Database,
    private readonly keyring: Keyring,
    private readonly lifetimes: Lifetimes,
    private readonly observe: Observer,
  ) {}

  /** Called before the transaction, which may await nothing but the database. */
  async draft(purpose: PurposeName, target: string): Promise<Draft> {
    const { digits } = await this.db.read((tx) => GuessBudget.of(tx, target))
    // Expiry does not depend on the period. A long one leaves the fewest steps to search.
    const settings = newSettings(ALGORITHM, digits, Math.ceil(this.#lifetime(purpose) / SECOND))
    return { settings, ...(await makeCode(settings)) }
  }

  async issue(tx: Tx, claim: Claim, draft: Draft): Promise<Issue> {
    return (
      (await checkSendAllowed(tx, claim)) ?? { ok: true, ...(await this.#store(tx, claim, draft)) }
    )
  }

  /** A link that nobody asked for: it has no code to type, and the send budget does not apply. */
  issueLink(
    tx: Tx,
    claim: Pick<Claim, 'purpose' | 'target' | 'subject'>,
  ): Promise<{ issued: Issued; secrets: Secrets }> {
    const draft = { settings: newSettings(ALGORITHM, 0, 1), code: '', step: 0 }
    return this.#store(tx, { ...claim, browser: '', redirectTo: null }, draft)
  }

  /**
   * Returns the same code and link again, so that a late first message still works. If they are
   * locked or about to expire, issues the draft for `claim` instead.
   */
  async reissue(tx: Tx, id: string, claim: Claim, draft: Draft): Promise<Issue> {
    const row = await tx.verification.findUnique({ where: { id } })
    if (!row) return refuse('unknown')
    if (row.state === 'spent') return refuse('used')
    const waitMs = until(row.lastSentAt) + RESEND_PAUSE
    if (waitMs > 0) return refuse('resend-too-soon', { waitMs })
    const refusal = await checkSendAllowed(tx, claim)
    if (refusal) return refusal

    const issued = toIssued(row, this.keyring)
    const copy =
      row.state === 'pending' &&
      until(issued.expiresAt) >= MIN_LIFETIME_TO_RESEND &&
      !(await GuessBudget.of(tx, row.target)).checkNotLocked(row) &&
      row.copy
    await tx.verification.updateMany({
      where: { id },
      data: { lastSentAt: new Date(), sends: { increment: copy ? 1 : 0 } },
    })
    if (!copy) return { ok: true, ...(await this.#store(tx, claim, draft)) }
    return { ok: true, issued, secrets: JSON.parse(this.keyring.open(copy, id)) as Secrets }
  }

  /** A message that was not delivered does not count against the send budget. */
  async refundSend(tx: Tx, id: string): Promise<void> {
    await tx.verification.updateMany({
      where: { id, sends: { gt: 0 } },
      data: { sends: { decrement: 1 } },
    })
  }

  #lifetime(purpose: PurposeName): number {
    return this.lifetimes[purposes[purpose].lifetime]
  }

  async #store(
    tx: Tx,
    { purpose, target, subject, browser, redirectTo }: Claim,
    { settings, code, step }: Draft,
  ): Promise<{ issued: Issued; secrets: Secrets }> {
    const now = new Date()
    const secrets = { code, token: newToken() }
    const issued = {
      id: newId(),
      purpose,
      target,
      subject,
      browser,
      redirectTo,
      state: 'pending',
      digits: settings.digits,
      createdAt: now,
      lastSentAt: now,
      expiresAt: fromNow(this.#lifetime(purpose)),
    }
    const seal = (text: string) => this.keyring.seal(text, issued.id)
    await insert(tx, 'Verification', {
      ...issued,
      ...settings,
      step,
      secret: seal(settings.secret),
      redirectTo: redirectTo && seal(redirectTo),
      linkHash: hashToken(secrets.token),
      copy: seal(JSON.stringify(secrets)),
      sends: 1,
    })
    this.db.afterCommit(tx, () => this.observe('issued', issued))
    return { issued, secrets }
  }
}
