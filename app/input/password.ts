import { SIZES } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'

/** Never trimmed or cut. NFC, because keyboards differ in how they write an accent. */
export function parsePassword(typed: string): Outcome<{ value: string }> {
  const value = typed.normalize('NFC')
  if (!value) return refuse('password-empty')
  if ([...value].length > SIZES.password) {
    return refuse('password-long', { count: SIZES.password })
  }
  return { ok: true, value }
}
