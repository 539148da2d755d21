import type { Keyring } from '~/base/keyring'
import { pick } from '~/base/objects'
import { refuse, type Refusal } from '~/base/outcome'
import { hasExpired } from '~/base/time'
import type { Verification } from '~/db/database'
import { sql, type Sql } from '~/db/sql'
import { purposes, type PurposeName } from './purposes'
import type { TotpSettings } from './totp'

/** Who asks to prove what. */
export interface CodeRequest {
  purpose: PurposeName
  target: string
  /** The account it concerns, if any, or the API key that asked. */
  subject: string | null
  /** The only browser in which the typed code works. */
  browser: string
  redirectTo: string | null
  /** Of the page that asked. */
  language?: string | null
  /** Requests with different scopes share their budgets, and no code or link. */
  scope?: string | null
  /** What it is about, as JSON. */
  details?: string | null
}

/** A request for which a code or link was issued. */
export interface Issued extends CodeRequest {
  id: string
  state: string
  digits: number
  createdAt: Date
  lastSentAt: Date
  expiresAt: Date
  /** Set while an email token spends it. It is not stored. */
  byToken?: boolean
  /** Set if it was found by its link, and not by a typed code. It is not stored. */
  byLink?: boolean
}

/** What a verification is for, whichever browser asked. */
export type Topic = Pick<CodeRequest, 'purpose' | 'target' | 'subject' | 'scope'>

/** The filter for rows on the same topic. The subject counts only where it alone can use the code. */
export function sameTopic({ purpose, target, subject }: Topic): Sql {
  const { forAccount, forKey } = purposes[purpose]
  const anyones = sql`target = ${target} AND purpose = ${purpose}`
  // Not a plain comparison, or the planner might read all rows of an API key by that index.
  return forAccount || forKey
    ? sql`${anyones} AND coalesce(subject, '') = ${subject ?? ''}`
    : anyones
}

/** The options of a transaction that issues, checks or spends a code on this topic. */
export function lockFor({ purpose, target }: Omit<Topic, 'subject'>): { lock?: string } {
  return purposes[purpose].targetOnly ? { lock: target } : {}
}

export function toIssued(row: Verification, keyring: Keyring): Issued {
  return {
    ...pick(row, 'id', 'target', 'subject', 'browser', 'language', 'scope'),
    ...pick(row, 'state', 'digits', 'createdAt', 'lastSentAt'),
    purpose: row.purpose as PurposeName,
    redirectTo: row.redirectTo && keyring.open(row.redirectTo, row.id),
    details: row.details && keyring.open(row.details, row.id),
    expiresAt: row.expiresAt ?? new Date(0),
  }
}

export function settingsOf(row: Verification, keyring: Keyring): TotpSettings {
  const { algorithm, digits, period, charSet } = row
  return { secret: keyring.open(row.secret, row.id), algorithm, digits, period, charSet }
}

/**
 * The check that is safe to show to anyone. That a code was ended, because the owner signed in some
 * other way, would tell a stranger that there is an account. Only a right code or link learns that.
 */
export function checkNotUsedOrExpired({
  state,
  expiresAt,
}: Pick<Issued, 'state' | 'expiresAt'>): Refusal | undefined {
  if (state === 'spent') return refuse('used')
  return hasExpired(expiresAt) ? refuse('expired') : undefined
}

export function checkUsable(issued: Pick<Issued, 'state' | 'expiresAt'>): Refusal | undefined {
  return checkNotUsedOrExpired(issued) ?? (issued.state === 'pending' ? undefined : refuse('ended'))
}
