// Parses dates as databases and spreadsheets write them. One without a time zone is in UTC.
import { DAY, HOUR, MINUTE, SECOND } from '~/base/time'

export type DateOrder = 'dmy' | 'mdy'

type Day = [year: number, month: number, day: number]

const TIME =
  /(?:T|[\s,]+(?:at\s+)?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|GMT)?\s*(?:([+-])(\d\d?):?(\d\d)?)?(?:\s+\(.*\))?$/i
const YEAR_FIRST = /^(\d{4})(?:[-/.年]\s*(\d\d?)[-/.月]\s*(\d\d?)[.日]?|(\d\d)(\d\d))$/
const YEAR_LAST = /^(\d\d?)([-/.])\s*(\d\d?)\2\s*(\d{4}|\d\d)$/
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i

/** The number that Excel shows for 1 January 1970. */
const EXCEL_EPOCH = 25569
/** Longer text is not searched, since the search for a time takes quadratic time. */
const LONGEST_DATE = 100

let monthNames: string[][] | undefined

function findMonth(word: string): number {
  monthNames ??= Array.from({ length: 12 }, (_, month) =>
    ['en', 'de', 'fr', 'es', 'pt', 'it', 'nl'].map((language) =>
      new Date(2000, month, 15).toLocaleString(language, { month: 'long' }).toLowerCase(),
    ),
  )
  const [month, another] = monthNames.flatMap((names, index) =>
    names.some((name) => name.startsWith(word)) ? index + 1 : [],
  )
  return month && !another ? month : NaN
}

/** Reads two digits as a year from 1969 to 2068, as POSIX does, since a ban ends in the future. */
function fullYear(digits = ''): number {
  if (digits.length !== 2) return Number(digits)
  return +digits + (+digits < 69 ? 2000 : 1900)
}

/** Reads "1-Mar-24", "March 1st, 2024" or "1. März 2024". */
function readNamedMonth(text: string): Day | undefined {
  const [word, another] = text.toLowerCase().match(/\p{L}{3,}/gu) ?? []
  const numbers = text.match(/\d+/g) ?? []
  if (!word || another || numbers.length !== 2) return undefined
  const [day, year] = numbers[0]?.length === 4 ? numbers.toReversed() : numbers
  return [fullYear(year), findMonth(word), Number(day)]
}

/** Returns the order that a date such as 25/03/2024 shows, or null if it is ambiguous, as 01/02/2024 is. */
export function orderShownBy(text: string): DateOrder | null | undefined {
  if (text.length > LONGEST_DATE) return undefined
  const [, first, separator, second] = YEAR_LAST.exec(text.replace(TIME, '')) ?? []
  if (!first || !second || separator === '.' || +first === +second) return undefined
  if (+first > 12) return +second > 12 ? undefined : 'dmy'
  return +second > 12 ? 'mdy' : null
}

function readDay(text: string, order?: DateOrder): Day | undefined {
  const [, year, ...rest] = YEAR_FIRST.exec(text) ?? []
  if (year) return [+year, Number(rest[0] ?? rest[2]), Number(rest[1] ?? rest[3])]
  const [, first, separator, second, last] = YEAR_LAST.exec(text) ?? []
  if (!first || !second) return readNamedMonth(text.replace(WEEKDAY, ''))
  const usual = separator === '.' ? 'dmy' : orderShownBy(text)
  const chosen = order ?? usual
  if (chosen === null) return undefined
  return chosen === 'mdy' ? [fullYear(last), +first, +second] : [fullYear(last), +second, +first]
}

/** Returns the milliseconds after midnight UTC, or NaN for a time that does not exist. */
function readTime(text: string): number {
  const match = TIME.exec(text)
  if (!match) return 0
  const [, h = 0, m = 0, s = 0, fraction = '', half, sign, zoneH = 0, zoneM = 0] = match
  if (+h > (half ? 12 : 23) || +m > 59 || +s > 59 || +zoneH > 14) return NaN
  const hours = half ? (+h % 12) + (/p/i.test(half) ? 12 : 0) : +h
  const zone = (+zoneH * HOUR + +zoneM * MINUTE) * (sign === '-' ? -1 : 1)
  return hours * HOUR + +m * MINUTE + +s * SECOND + +fraction.padEnd(3, '0').slice(0, 3) - zone
}

/** Reads Excel's count of days, or Unix time in seconds or milliseconds. The length tells which. */
function readNumber(text: string): Date | undefined {
  const digits = /^(\d+)(?:[.,]\d+)?$/.exec(text)?.[1]?.length
  const value = Number(text.replace(',', '.'))
  if (digits === 5) return new Date(Math.round(((value - EXCEL_EPOCH) * DAY) / SECOND) * SECOND)
  if (digits === 9 || digits === 10) return new Date(Math.round(value * SECOND))
  return digits === 12 || digits === 13 ? new Date(value) : undefined
}

/** Returns undefined if the text is no date, or is ambiguous and there is no `order`. */
export function parseDate(text: string, order?: DateOrder): Date | undefined {
  if (text.length > LONGEST_DATE) return undefined
  const day = readDay(text.replace(TIME, ''), order)
  if (!day) return readNumber(text)
  const midnight = new Date(Date.UTC(day[0], day[1] - 1, day[2]))
  const exists =
    day[0] >= 1900 && midnight.getUTCMonth() + 1 === day[1] && midnight.getUTCDate() === day[2]
  const moment = midnight.getTime() + readTime(text)
  return exists && !Number.isNaN(moment) ? new Date(moment) : undefined
}
