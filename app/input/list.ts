/** The different items of a typed list. URLs can hold a comma, so give them another separator. */
export function splitList(typed: string, separator = /[\s,]+/): string[] {
  return [...new Set(typed.split(separator).filter(Boolean))]
}
