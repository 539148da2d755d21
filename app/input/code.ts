const DIGIT = /\p{Nd}/u

/** Unicode keeps each script's digits in a run of ten, from zero up. */
function digitValue(digit: string): number {
  const point = digit.codePointAt(0) ?? 0
  let first = point
  while (DIGIT.test(String.fromCodePoint(first - 1))) first--
  return (point - first) % 10
}

/** A code without the spaces and dashes people put in it, in ASCII digits and capitals. */
export function tidyCode(typed: string): string {
  return typed
    .replace(/[\s\p{Cf}\p{Pd}.−]/gu, '')
    .normalize('NFKC')
    .replace(/\p{Nd}/gu, (digit) => String(digitValue(digit)))
    .toUpperCase()
}
