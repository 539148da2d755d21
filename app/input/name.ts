import { SIZES } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'

/** Any text on one line. Controls, and marks that would reorder the text around it, go. */
export function parseName(typed: string): Outcome<{ value: string | null }> {
  const name = typed
    .replace(/[\u202a-\u202e\u2066-\u2069]/g, '')
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim()
    .normalize('NFC')
  if ([...name].length > SIZES.name) return refuse('name-too-long', { count: SIZES.name })
  return { ok: true, value: name || null }
}
