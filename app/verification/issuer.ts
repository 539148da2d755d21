import type { Keyring } from '~/base/keyring'
import { SENDS } from '~/base/limits'
import { pick } from '~/base/objects'
import { refuse, type Outcome } from '~/base/outcome'
import { fromNow, SECOND, until } from '~/base/time'
import { hashToken, newId, newToken } from '~/base/tokens'
import type { Database, Tx, Verification } from '~/db/database'
import { insert } from '~/db/direct'
import { GuessBudget } from './guess-budget'
import type { Observer } from './observer'
import { purposes, type Lifetimes, type PurposeName } from './purposes'
import { toIssued, type CodeRequest, type Issued, type Topic } from './rows'
import { checkSendAllowed, pauseLeft } from './send-budget'
import { makeCode, newSettings, type TotpSettings } from './totp'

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

type CodeColumns = TotpSettings & Pick<Verification, 'step' | 'linkHash' | 'copy'>

interface Asked extends CodeRequest {
  /** Until it is proved, it counts as a sign of bots. */
  counts?: boolean
}

type Stored = { issued: Issued; secrets: Secrets }

export type Issue = Outcome<Stored>

function withoutCode(): Draft {
  return { settings: newSettings(ALGORITHM, 0, 1), code: '', step: 0 }
}

/** Makes codes and links. The caller queues the message in the same transaction. */
export class Issuer {
  constructor(
    private readonly db: Database,
    private readonly keyring: Keyring,
    private readonly lifetimes: Lifetimes,
    private readonly observe: Observer,
  ) {}

  /** Called before the transaction, which may await nothing but the database. */
  async draft(purpose: PurposeName, target: string, subject: string | null = null): Promise<Draft> {
    const { digits } = await this.db.read((tx) => GuessBudget.of(tx, { purpose, target, subject }))
    // Expiry does not depend on the period. A long one leaves the fewest steps to search.
    const settings = newSettings(ALGORITHM, digits, Math.ceil(this.#lifetime(purpose) / SECOND))
    return { settings, ...(await makeCode(settings)) }
  }

  async issue(tx: Tx, request: Asked, draft: Draft): Promise<Issue> {
    const refusal = await checkSendAllowed(tx, request)
    return refusal ?? { ok: true, ...(await this.#store(tx, request, draft)) }
  }

  /** A link that nobody asked for: it has no code to type, and the send budget does not apply. */
  issueLink(
    tx: Tx,
    request: Topic & Partial<Pick<CodeRequest, 'redirectTo' | 'details'>>,
  ): Promise<Stored> {
    return this.#store(tx, { redirectTo: null, ...request, browser: '' }, withoutCode())
  }

  /** For an address that is proved without a message. The caller spends it in this transaction. */
  issueUnsent(tx: Tx, request: CodeRequest): Promise<Stored> {
    return this.#store(tx, request, withoutCode(), 0)
  }

  /**
   * Returns the same code and link again, so that a late first message still works. If they are
   * locked or about to expire, issues the draft for `request` instead. It refuses soon after the
   * last message, unless `paused` is false.
   */
  async reissue(
    tx: Tx,
    id: string,
    request: Asked,
    draft: Draft,
    { paused = true } = {},
  ): Promise<Issue> {
    const row = await tx.verification.findUnique({ where: { id } })
    if (!row) return refuse('unknown')
    if (row.state === 'spent') return refuse('used')
    const waitMs = paused ? pauseLeft(row.lastSentAt) : 0
    if (waitMs > 0) return refuse('resend-too-soon', { waitMs })
    const refusal = await checkSendAllowed(tx, request)
    if (refusal) return refusal

    const issued = toIssued(row, this.keyring)
    const keepsRow =
      until(issued.expiresAt) >= SENDS.minLifetimeToResend &&
      row.digits === draft.settings.digits &&
      !(await GuessBudget.of(tx, issued)).checkNotLocked(row)
    if (!keepsRow) {
      await tx.verification.updateMany({ where: { id }, data: { lastSentAt: new Date() } })
      return { ok: true, ...(await this.#store(tx, request, draft)) }
    }

    const resent = {
      lastSentAt: new Date(),
      sends: { increment: 1 },
      ...(request.counts && { askedAt: new Date(), asks: { increment: 1 } }),
      linkRedirectTo: this.keyring.seal(request.redirectTo ?? '', id),
      language: request.language,
    }
    if (row.copy && row.subject === request.subject) {
      await tx.verification.updateMany({ where: { id }, data: resent })
      return { ok: true, issued, secrets: this.#openCopy(row.copy, id) }
    }
    // The code was ended, for instance by the owner signing in, or the address has got an account.
    // A new row would tell a stranger that, so this one gets a new code and link, and keeps its id,
    // expiry and wrong guesses.
    const { secrets, columns } = this.#secretsFor(id, draft)
    const reopened = { state: 'pending', subject: request.subject }
    await tx.verification.updateMany({
      where: { id },
      data: { ...resent, ...reopened, ...columns },
    })
    this.db.afterCommit(tx, () => this.observe('issued', issued))
    return { ok: true, issued: { ...issued, ...reopened }, secrets }
  }

  /** Like `reissue`, but never makes a new code: for a caller that holds on to the id. */
  async repeat(tx: Tx, issued: Issued): Promise<Issue> {
    const { id, lastSentAt } = issued
    const waitMs = pauseLeft(lastSentAt)
    if (waitMs > 0) return refuse('resend-too-soon', { waitMs })
    const refusal = await checkSendAllowed(tx, issued)
    if (refusal) return refusal
    const data = { lastSentAt: new Date(), sends: { increment: 1 } }
    const { copy } = await tx.verification.update({ where: { id }, data })
    return copy ? { ok: true, issued, secrets: this.#openCopy(copy, id) } : refuse('ended')
  }

  /** The token of a link, to send or show it again, for as long as it is pending. */
  async tokenOf(tx: Tx, id: string): Promise<string | undefined> {
    const row = await tx.verification.findUnique({ where: { id } })
    return row ? this.tokenIn(row) : undefined
  }

  tokenIn({ id, copy }: Pick<Verification, 'id' | 'copy'>): string | undefined {
    return copy ? this.#openCopy(copy, id).token : undefined
  }

  /** Gives a pending link its whole lifetime again, to be sent once more. Returns its new expiry. */
  async renewLink(tx: Tx, id: string, purpose: PurposeName, language: string): Promise<Date> {
    const data = { language, lastSentAt: new Date(), expiresAt: fromNow(this.#lifetime(purpose)) }
    await tx.verification.updateMany({ where: { id, state: 'pending' }, data })
    return data.expiresAt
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

  #openCopy(copy: string, id: string): Secrets {
    return JSON.parse(this.keyring.open(copy, id)) as Secrets
  }

  /** The draft's code with a new link, and the columns that store them in the row `id`. */
  #secretsFor(
    id: string,
    { settings, code, step }: Draft,
  ): { secrets: Secrets; columns: CodeColumns } {
    const secrets = { code, token: newToken() }
    const columns = {
      ...settings,
      step,
      secret: this.keyring.seal(settings.secret, id),
      linkHash: hashToken(secrets.token),
      copy: this.keyring.seal(JSON.stringify(secrets), id),
    }
    return { secrets, columns }
  }

  async #store(tx: Tx, asked: Asked, draft: Draft, sends = 1): Promise<Stored> {
    const { purpose, redirectTo, details, counts } = asked
    const now = new Date()
    const issued = {
      id: newId(),
      ...pick(asked, 'purpose', 'target', 'subject', 'browser', 'redirectTo', 'scope', 'details'),
      language: asked.language ?? null,
      state: 'pending',
      digits: draft.settings.digits,
      createdAt: now,
      lastSentAt: now,
      expiresAt: fromNow(this.#lifetime(purpose)),
    }
    const { secrets, columns } = this.#secretsFor(issued.id, draft)
    await insert(tx, 'Verification', {
      ...issued,
      ...columns,
      redirectTo: redirectTo && this.keyring.seal(redirectTo, issued.id),
      details: details && this.keyring.seal(details, issued.id),
      sends,
      askedAt: counts ? now : null,
      asks: counts ? 1 : 0,
    })
    this.db.afterCommit(tx, () => this.observe('issued', issued))
    return { issued, secrets }
  }
}
