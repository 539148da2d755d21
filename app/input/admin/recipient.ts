import type { Outcome } from '~/base/outcome'
import { parseAddress } from '../address'

/** An email address, or a phone number with its +, as the outbox has it. */
export function parseRecipient(typed: string): Outcome<{ value: string }> {
  const number = typed.replace(/[\s().\p{Pd}\p{Cf}]/gu, '')
  return /^\+\d{1,20}$/.test(number) ? { ok: true, value: number } : parseAddress(typed)
}
