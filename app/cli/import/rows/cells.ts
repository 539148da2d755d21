// Reads the ways in which databases and spreadsheets write "no value", yes, no and lists.
import { refuseOperator, type Refusal } from '~/base/outcome'
import { orderShownBy, parseDate, type DateOrder } from './date'

/** The last two are the empty dates of MySQL and .NET. */
const NOTHING = /^(|null|none|nil|n\/a|#n\/a|nan|-|\\N|(0000-00-00|0001-01-01)([ T][0:.+ Z]*)?)$/i
const YES =
  /^(true|t|yes|y|1|1[.,]0+|x|✓|on|verified|wahr|ja|vrai|oui|verdadero|verdadeiro|s[ií]|sim|vero|waar)$/i
const NO = /^(false|f|no|n|0|0[.,]0+|off|unverified|falsch|nein|faux|non|falso|n[aã]o|onwaar|nee)$/i

/** Quotes text for a message. It is shortened, and loses the characters that a terminal acts on. */
export function quote(text: string): string {
  const shown = text.length > 40 ? `${text.slice(0, 40)}…` : text
  return `"${shown.replace(/[\p{Cc}\p{Cf}]/gu, '?')}"`
}

/** Returns the cell, unless it is one of the ways in which a database writes "no value". */
export function unlessEmpty(cell = ''): string | undefined {
  return NOTHING.test(cell) ? undefined : cell
}

/** Empties only SQL's own spellings of null, since "Null" and "None" are also people's names. */
export function unlessSqlNull(cell = ''): string {
  return /^(NULL|\\N)$/.test(cell) ? '' : cell
}

/** Empties a user name that is an address, as it is in many systems. */
export function unlessAddress(username?: string): string | undefined {
  return username?.includes('@') ? '' : username
}

export function isNo(cell = ''): boolean {
  return NO.test(cell)
}

/** A date counts as yes, as in a column `confirmed_at`. */
export function isYes(cell = ''): boolean {
  return YES.test(cell) || !!parseDate(cell) || orderShownBy(cell) === null
}

/** A cell is set unless it is empty, a no or an empty list. */
export function isSet(cell = ''): boolean {
  return !!unlessEmpty(cell) && !isNo(cell) && !/^(\[\]|\{\})$/.test(cell)
}

export function readFlag(cell: string | undefined, column: string): boolean | undefined | Refusal {
  if (!cell || !unlessEmpty(cell)) return undefined
  if (isNo(cell)) return false
  return isYes(cell) || refuseOperator(`${quote(cell)} is neither true nor false.`, column)
}

export function readDate(cell: string, column: string, order?: DateOrder): Date | Refusal {
  const problem =
    !order && orderShownBy(cell) === null
      ? 'could have the day or the month first. Say which with --date-order dmy or mdy'
      : 'is not a date. Write it like 2024-03-25 14:30'
  return parseDate(cell, order) ?? refuseOperator(`${quote(cell)} ${problem}.`, column)
}

/** Splits a list at commas, semicolons or bars. It may be an array of JSON or PostgreSQL. */
export function readList(cell = ''): string[] {
  return (unlessEmpty(cell) ?? '')
    .replace(/^[[{](.*)[\]}]$/s, '$1')
    .split(/[,;|\r\n]/)
    .map((item) => item.trim().replace(/^(["'])(.*)\1$/, '$2'))
    .filter(Boolean)
}
