import { distance } from 'fastest-levenshtein'

/** How many letters are missing, extra or wrong. Two neighbours that are swapped count as one. */
export function countTypos(typed: string, meant: string): number {
  const at = [...typed].findIndex((letter, index) => letter !== meant[index])
  if (at < 0) return distance(typed, meant)
  const swapped = typed.slice(0, at) + typed.charAt(at + 1) + typed.charAt(at) + typed.slice(at + 2)
  return Math.min(distance(typed, meant), distance(swapped, meant) + 1)
}
