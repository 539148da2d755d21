import type { Challenge } from './challenge'

/** Everything a person can be refused for. Each but `hook`, `hook-failed` and `operator` has a `refusal.` message in `locales/`. */
export type Reason =
  | 'address-empty'
  | 'address-several'
  | 'address-line-break'
  | 'address-space'
  | 'address-no-at'
  | 'address-no-name'
  | 'address-comma'
  | 'address-no-ending'
  | 'address-dots'
  | 'address-character'
  | 'address-domain'
  | 'address-too-long'
  | 'address-accent'
  | 'address-not-allowed'
  | 'address-throwaway'
  | 'address-unchanged'
  | 'address-mismatch'
  | 'address-taken'
  | 'address-unsettled'
  | 'name-empty'
  | 'name-too-long'
  | 'username-taken'
  | 'field-empty'
  | 'field-unchosen'
  | 'field-unticked'
  | 'field-too-long'
  | 'field-choice'
  | 'field-new-version'
  | 'fields-required'
  | 'phone-invalid'
  | 'phone-needs-country'
  | 'phone-country'
  | 'phone-budget'
  | 'password-empty'
  | 'password-short'
  | 'password-long'
  | 'password-common'
  | 'password-personal'
  | 'password-breached'
  | 'password-reused'
  | 'password-unchanged'
  | 'password-wrong'
  | 'password-slowed'
  | 'passwords-off'
  | 'current-password-wrong'
  | 'code-shape'
  | 'code-wrong'
  | 'code-locked'
  | 'code-too-short'
  | 'codes-paused'
  | 'factor-shape'
  | 'factor-wrong'
  | 'factor-reused'
  | 'factor-clock'
  | 'factor-slowed'
  | 'factor-slowed-after-password'
  | 'recovery-code-wrong'
  | 'passkey-refused'
  | 'passkey-unknown'
  | 'passkey-other-account'
  | 'passkey-limit'
  | 'passkey-not-from-before'
  | 'passkey-required'
  | 'passkeys-only'
  | 'last-passkey'
  | 'codes-not-kept'
  | 'provider-cancelled'
  | 'provider-down'
  | 'provider-failed'
  | 'provider-stale'
  | 'provider-no-address'
  | 'provider-not-linked'
  | 'provider-taken'
  | 'provider-held'
  | 'provider-limit'
  | 'second-factor-required'
  | 'last-second-factor'
  | 'unknown'
  | 'expired'
  | 'used'
  | 'ended'
  | 'resend-too-soon'
  | 'inbox-full'
  | 'messages-on-the-way'
  | 'messages-bounced'
  | 'email-change-budget'
  | 'codes-unused'
  | 'send-budget'
  | 'challenge-needed'
  | 'challenge-failed'
  | 'challenge-down'
  | 'signups-paused'
  | 'signup-closed'
  | 'not-invited'
  | 'not-in-group'
  | 'disabled'
  | 'link-paused'
  | 'link-shared'
  | 'return-needs-passkey'
  | 'other-account'
  | 'other-session'
  | 'other-invited'
  | 'signed-out'
  | 'confirm-first'
  | 'console-locked'
  | 'sent-twice'
  | 'busy'
  | 'cancelled'
  | 'not-found'
  | 'texts-off'
  | 'daily-limit'
  | 'rate-limited'
  | 'redirect-not-allowed'
  | 'idempotency-mismatch'
  | 'key-invalid'
  | 'key-scope'
  | 'hook'
  | 'hook-failed'
  | 'operator'

export interface Refusal {
  ok: false
  reason: Reason
  /** A number the sentence needs: digits, characters, tries left. */
  count?: number
  /** A piece of text the sentence needs. */
  detail?: string
  /** A list the sentence needs. */
  items?: string[]
  waitMs?: number
  /** The form field that it is about, where the reason does not tell. */
  field?: string
  /** Where several fields are wrong, the refusal of each. */
  errors?: Refusal[]
  /** To be solved, and sent with the same form again. */
  challenge?: Challenge
}

export type Outcome<T = object> = ({ ok: true } & T) | Refusal

export function isRefusal(value: unknown): value is Refusal {
  return typeof value === 'object' && value !== null && 'ok' in value && value.ok === false
}

export function refuse(reason: Reason, details?: Omit<Refusal, 'ok' | 'reason'>): Refusal {
  return { ok: false, reason, ...details }
}

/** For the console and the command line, which are in English only. */
export function refuseOperator(sentence: string, field?: string): Refusal {
  return refuse('operator', { detail: sentence, field })
}
