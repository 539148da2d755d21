import { getTOTPAuthUri } from '@epic-web/totp'
import type { Keyring } from '~/base/keyring'
import { LIFETIMES } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'
import { fromNow } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Tx, Verification } from '~/db/database'
import { deleteAllBut, insertAll } from '~/db/direct'
import { sql } from '~/db/sql'
import { settingsOf } from './rows'
import { canBeCode, DIGITS_ONLY, newSettings, stepOfCode, type TotpSettings } from './totp'

/** The secret of an authenticator app, in base32, and the settings that it is used with. */
export type AuthenticatorKey = Omit<TotpSettings, 'charSet'>

const PURPOSE = 'authenticator'
// What every authenticator app supports.
const ALGORITHM = 'SHA-1'
const DIGITS = 6
const PERIOD = 30
const DRIFT_ACCEPTED = 1
const DRIFT_EXPLAINED = 10

/** A verification that is never spent: each accepted code moves its step on instead. */
export type Authenticator = Verification

/**
 * Keys of authenticator apps: pending while being set up, then active. A removed key is only marked
 * at first, because a take-back link may ask for it and restore it.
 */
export class Authenticators {
  constructor(private readonly keyring: Keyring) {}

  findActive(tx: Tx, subject: string): Promise<Authenticator | null> {
    return tx.verification.findFirst({
      where: { target: subject, purpose: PURPOSE, state: 'active' },
    })
  }

  /** Active or removed. */
  findById(tx: Tx, id: string): Promise<Authenticator | null> {
    return tx.verification.findFirst({ where: { id, purpose: PURPOSE } })
  }

  /** Each browser gets its own key, so an earlier intruder has not seen the one the owner sets up. */
  findPending(tx: Tx, subject: string, browser: string): Promise<Authenticator | null> {
    const live = { state: 'pending', expiresAt: { gt: new Date() } }
    return tx.verification.findFirst({
      where: { target: subject, purpose: PURPOSE, browser, ...live },
    })
  }

  /** The key being set up in this browser, the same on every reload. */
  async begin(tx: Tx, subject: string, browser: string): Promise<Authenticator> {
    const pending = await this.findPending(tx, subject, browser)
    if (pending) return pending
    const row = this.#newRow(subject, newSettings(ALGORITHM, DIGITS, PERIOD))
    const expiresAt = fromNow(LIFETIMES.authenticatorSetup)
    return tx.verification.create({ data: { ...row, browser, state: 'pending', expiresAt } })
  }

  /** Keys that were set up in another system, for accounts that have none. */
  addImported(tx: Tx, keys: { subject: string; key: AuthenticatorKey }[]): Promise<void> {
    const rows = keys.map(({ subject, key }) => ({
      ...this.#newRow(subject, { ...key, charSet: DIGITS_ONLY }),
      browser: '',
      state: 'active',
    }))
    return insertAll(tx, 'Verification', rows)
  }

  listActive(tx: Tx, subjects: string[]): Promise<Authenticator[]> {
    return tx.verification.findMany({
      where: { target: { in: subjects }, purpose: PURPOSE, state: 'active' },
    })
  }

  describe(row: Authenticator, appName: string, accountName: string): { key: string; uri: string } {
    const settings = settingsOf(row, this.keyring)
    // Apps split the label at its first colon, even an encoded one.
    const issuer = appName.replace(/\s*:[\s:]*/g, ' ').trim() || 'Account'
    // Some apps show the "+" that a query string has for a space.
    const uri = getTOTPAuthUri({ ...settings, issuer, accountName }).replaceAll('+', '%20')
    return { key: settings.secret, uri }
  }

  isWellFormed(row: Authenticator, code: string): boolean {
    return canBeCode(code, row)
  }

  /** Finds the step of a code. Call it outside a transaction, then `accept` inside one. */
  async check(row: Authenticator, code: string): Promise<Outcome<{ step: number }>> {
    if (!this.isWellFormed(row, code)) return refuse('code-shape', { count: row.digits })
    const settings = settingsOf(row, this.keyring)
    const step = await stepOfCode(code, settings, () => DRIFT_ACCEPTED)
    if (step !== undefined) return { ok: true, step }
    const drifted = await stepOfCode(code, settings, () => DRIFT_EXPLAINED)
    return refuse(drifted === undefined ? 'factor-wrong' : 'factor-clock')
  }

  /** False when this step or a later one was accepted before, or the key is gone. */
  async accept(tx: Tx, { id, state }: Authenticator, step: number): Promise<boolean> {
    const { count } = await tx.verification.updateMany({
      where: { id, state, step: { lt: step } },
      data: { step, state: state === 'pending' ? 'active' : state, expiresAt: null },
    })
    return count === 1
  }

  /** Removes all the account's keys but `keepId`, which is then active even if it was removed. */
  async keepOnly(tx: Tx, subject: string, keepId: string | null): Promise<void> {
    const own = { target: subject, purpose: PURPOSE }
    await tx.verification.deleteMany({ where: { ...own, state: { notIn: ['active', 'removed'] } } })
    await tx.verification.updateMany({
      where: { ...own, state: 'active' },
      data: { state: 'removed' },
    })
    if (!keepId) return
    await tx.verification.updateMany({ where: { ...own, id: keepId }, data: { state: 'active' } })
  }

  eraseRemoved(tx: Tx, subject: string, keptIds: string[]): Promise<void> {
    const removed = sql`target = ${subject} AND purpose = ${PURPOSE} AND state = 'removed'`
    return deleteAllBut(tx, 'Verification', removed, keptIds)
  }

  #newRow(subject: string, settings: TotpSettings) {
    const id = newId()
    const now = new Date()
    const secret = this.keyring.seal(settings.secret, id)
    const unused = { step: 0, sends: 0, createdAt: now, lastSentAt: now }
    return { id, purpose: PURPOSE, target: subject, subject, ...settings, secret, ...unused }
  }
}
