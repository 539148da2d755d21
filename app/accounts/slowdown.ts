import { SLOWDOWNS } from '~/base/limits'
import { refuse, type Outcome, type Reason } from '~/base/outcome'
import { isAhead, until } from '~/base/time'
import type { Tx } from '~/db/database'
import { charge, clearBudget, recentCharges, type Charge } from '~/db/ledger'

type Slowdown = typeof SLOWDOWNS.password & { reason: Reason }

const slowdowns = {
  /** Keyed by the address typed, whether or not it has an account. */
  password: { ...SLOWDOWNS.password, reason: 'password-slowed' },
  /** In a browser that has signed in to the account, in place of that. Keyed by both. */
  'password-in-known-browser': { ...SLOWDOWNS.password, reason: 'password-slowed' },
  /** Authenticator codes that follow the password. Keyed by the account. */
  authenticator: { ...SLOWDOWNS.authenticator, reason: 'factor-slowed-after-password' },
  /**
   * Those that follow a proof of an inbox. Keyed by the account and that address, so that neither
   * someone with the password nor someone with another inbox can make the owner wait.
   */
  'authenticator-after-inbox': { ...SLOWDOWNS.authenticator, reason: 'factor-slowed' },
  /** The same after a take-back link, so that someone who was given a code cannot delay that. */
  'authenticator-after-link': { ...SLOWDOWNS.authenticator, reason: 'factor-slowed' },
} satisfies Record<string, Slowdown>

type Kind = keyof typeof slowdowns

export function passwordSlowdown(email: string, knownBrowser?: string): [kind: Kind, key: string] {
  return knownBrowser
    ? ['password-in-known-browser', `${knownBrowser}:${email}`]
    : ['password', email]
}

/** Which count a try at an account's authenticator goes to. */
export function authenticatorSlowdown(
  userId: string,
  provedEmail?: string,
): [kind: Kind, key: string] {
  return provedEmail
    ? ['authenticator-after-inbox', `${userId}:${provedEmail}`]
    : ['authenticator', userId]
}

export function takeBackSlowdown(userId: string, email: string): [kind: Kind, key: string] {
  return ['authenticator-after-link', `${userId}:${email}`]
}

/** More failures than any wait needs to reach its longest. */
const ENOUGH = 32

/** The failures that are remembered, newest first, and what is left of the wait. */
export async function findSlowdown(
  tx: Tx,
  kind: Kind,
  key: string,
): Promise<{ failures: Charge[]; waitMs: number }> {
  const { free, firstWait, longestWait, memory } = slowdowns[kind]
  const failures = await recentCharges(tx, `${kind}:${key}`, memory, ENOUGH)
  // After the clock is set back, earlier failures still count, but the wait runs from a later one.
  const last = failures.find(({ createdAt }) => !isAhead(createdAt)) ?? failures[ENOUGH - 1]
  if (!last || failures.length < free) return { failures, waitMs: 0 }
  const wait = Math.min(firstWait * 2 ** (failures.length - free), longestWait)
  return { failures, waitMs: Math.max(0, until(last.createdAt) + wait) }
}

/**
 * Counts an attempt as failed before it is checked, or refuses it while a wait runs.
 * `startsWaits` marks the failure after which the first wait begins.
 */
export async function countAttempt(
  tx: Tx,
  kind: Kind,
  key: string,
  browser?: string,
): Promise<Outcome<{ chargeId: string; startsWaits: boolean }>> {
  const { free, reason } = slowdowns[kind]
  const { failures, waitMs } = await findSlowdown(tx, kind, key)
  if (waitMs > 0) return refuse(reason, { waitMs })
  const chargeId = await charge(tx, `${kind}:${key}`, browser)
  return { ok: true, chargeId, startsWaits: failures.length + 1 === free }
}

/** Forgets them all, or only those that were counted for `browser`. */
export function forgetAttempts(tx: Tx, kind: Kind, key: string, browser?: string): Promise<void> {
  return clearBudget(tx, `${kind}:${key}`, browser)
}
