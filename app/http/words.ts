// The one place where a refusal becomes a sentence, a status and a field to point at.
import type { Reason, Refusal } from '~/base/outcome'
import { english } from '~/i18n/catalogues'
import { formatList, formatSpan } from '~/i18n/formats'
import type { Translator } from '~/i18n/translator'

/** A refusal of what was typed is shown at its field, by its reason. Any other is shown above the form. */
const FIELDS = Object.entries({
  email: /^address-/,
  name: /^name-/,
  phone: /^phone-/,
  password: /^password-/,
  currentPassword: /^current-password-/,
  code: /^(code-(shape|wrong)|factor-|recovery-code-)/,
})

/** Any other has the status 400. */
const statuses: Partial<Record<Reason, number>> = {
  'address-taken': 409,
  'address-unsettled': 403,
  'username-taken': 409,
  'phone-budget': 429,
  'password-slowed': 429,
  'factor-slowed': 429,
  'factor-slowed-after-password': 429,
  'provider-down': 503,
  'provider-failed': 502,
  'provider-stale': 410,
  'provider-not-linked': 409,
  'provider-taken': 409,
  'provider-held': 409,
  unknown: 404,
  expired: 410,
  used: 410,
  ended: 410,
  'resend-too-soon': 429,
  'inbox-full': 429,
  'messages-on-the-way': 429,
  'messages-bounced': 429,
  'email-change-budget': 429,
  'codes-unused': 429,
  'send-budget': 429,
  'passwords-off': 403,
  'challenge-needed': 403,
  'challenge-failed': 403,
  'challenge-down': 503,
  'signups-paused': 429,
  'signup-closed': 403,
  'not-invited': 403,
  'not-in-group': 403,
  disabled: 403,
  'link-paused': 403,
  'return-needs-passkey': 403,
  'other-account': 403,
  'other-session': 403,
  'other-invited': 403,
  'signed-out': 401,
  'confirm-first': 401,
  'console-locked': 401,
  'second-factor-required': 401,
  'passkey-required': 401,
  'passkeys-only': 403,
  'codes-not-kept': 410,
  'fields-required': 401,
  'sent-twice': 409,
  busy: 503,
  cancelled: 410,
  'not-found': 404,
  'daily-limit': 429,
  'rate-limited': 429,
  'idempotency-mismatch': 422,
  'key-invalid': 401,
  'key-scope': 403,
}

export function describe(
  { reason, count = 0, detail = '', items = [], waitMs = 0, field }: Refusal,
  t: Translator = english,
): { field: string | null; text: string; status: number } {
  if (reason === 'hook') return { field: null, text: detail, status: 403 }
  if (reason === 'hook-failed') return { field: null, text: t('request.ourFault'), status: 500 }
  if (reason === 'operator') return { field: field ?? null, text: detail, status: 400 }
  const text = t(`refusal.${reason}`, {
    count,
    detail,
    list: formatList(t, items),
    choices: formatList(t, items, 'disjunction'),
    ...formatSpan(t, waitMs),
  })
  const status = statuses[reason] ?? 400
  const typedIn = status === 400 ? FIELDS.find(([, reasons]) => reasons.test(reason)) : undefined
  return { field: field ?? typedIn?.[0] ?? null, text, status }
}
