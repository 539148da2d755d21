import { SIZES } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'

/** Any text on one line. Controls, and marks that would reorder the text around it, go. */
export function tidyLine(typed: string): string | null {
  const line = typed
    .replace(/[\u202a-\u202e\u2066-\u2069]/g, '')
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim()
    .normalize('NFC')
  // Joiners belong in some names, but a name of only invisible characters is none.
  return /[^\p{DI}\p{Cf}\p{M}\s\u2800]/u.test(line) ? line : null
}

export function parseName(typed: string): Outcome<{ value: string | null }> {
  const value = tidyLine(typed)
  if (value && [...value].length > SIZES.name) return refuse('name-too-long', { count: SIZES.name })
  return { ok: true, value }
}
