import { refuse, type Outcome } from '~/base/outcome'

const MAX_LENGTH = 100

/** Any text on one line. Controls, and marks that would reorder the text around it, go. */
export function parseName(typed: string): Outcome<{ value: string | null }> {
  const name = typed
    .replace(/[\u202a-\u202e\u2066-\u2069]/g, '')
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim()
    .normalize('NFC')
  if ([...name].length > MAX_LENGTH) return refuse('name-too-long', { count: MAX_LENGTH })
  return { ok: true, value: name || null }
}
