import { refuse, type Outcome } from '~/base/outcome'

const MAX_PASSWORD_LENGTH = 256

/** Never trimmed or cut. NFC, because keyboards differ in how they write an accent. */
export function parsePassword(typed: string): Outcome<{ value: string }> {
  const value = typed.normalize('NFC')
  if (!value) return refuse('password-empty')
  if ([...value].length > MAX_PASSWORD_LENGTH) {
    return refuse('password-long', { count: MAX_PASSWORD_LENGTH })
  }
  return { ok: true, value }
}
