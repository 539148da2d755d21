import { distance } from 'fastest-levenshtein'

/** How many letters are missing, extra or wrong. Two neighbours that are swapped count as one. */
export function countTypos(typed: string, meant: string): number {
  const plain = distance(typed, meant)
  // Words further apart are not alike, whatever is swapped.
  if (plain > 3) return plain
  const swaps = Array.from(
    typed,
    (_, at) => typed.slice(0, at) + typed.charAt(at + 1) + typed.charAt(at) + typed.slice(at + 2),
  )
  return Math.min(plain, ...swaps.map((swapped) => distance(swapped, meant) + 1))
}
