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
  // Joiners belong in some names, but a name of only invisible characters is none.
  return { ok: true, value: /[^\p{DI}\p{Cf}\p{M}\s\u2800]/u.test(name) ? name : null }
}
