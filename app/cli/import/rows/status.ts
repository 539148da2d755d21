// Reads whether the old system kept someone out, and until when.
import { isRefusal, type Refusal } from '~/base/outcome'
import { DAY, fromNow } from '~/base/time'
import { unlessEmpty, isNo, isYes, readDate, readFlag } from './cells'
import type { Field, Meaning, Values } from './columns'
import type { DateOrder } from './date'
import { simplifyName } from './record'

function statusCells(values: Values): { meaning: Meaning; column: string; cell: string }[] {
  return Object.keys(values)
    .filter((field) => field.includes('.') && !field.startsWith('fields.'))
    .map((field) => {
      const [meaning, column = ''] = field.split(/\.(.*)/s)
      return { meaning: meaning as Meaning, column, cell: values[field as Field] ?? '' }
    })
}

/** A longer ban is permanent. Supabase writes that as 100 years, and ASP.NET Identity as the year 9999. */
const FOR_GOOD = 50 * 365 * DAY

export interface Ban {
  disabled: boolean
  /** Set if the ban ends. */
  disabledUntil?: Date
}

/** Returns Unix milliseconds: 0 without a ban, and Infinity for a permanent one. */
export function endOfBan({ disabled, disabledUntil }: Ban): number {
  return disabled ? (disabledUntil?.getTime() ?? Infinity) : 0
}

export function banUntil(end: number): Ban {
  const disabled = end > Date.now()
  return { disabled, disabledUntil: disabled && end < Infinity ? new Date(end) : undefined }
}

/** Returns undefined for a cell that has no date. */
function readEnd(cell: string, column: string, order?: DateOrder): number | undefined | Refusal {
  if (!unlessEmpty(cell) || isNo(cell)) return undefined
  if (/^-?infinity$/i.test(cell)) return cell.startsWith('-') ? 0 : Infinity
  const date = readDate(cell, column, order)
  if (isRefusal(date)) return date
  return date > fromNow(FOR_GOOD) ? Infinity : date.getTime()
}

/** Whether the row is a deleted user, a guest or a service. Such a row makes no account. */
export function isDeleted(values: Values): boolean {
  return statusCells(values).some(({ meaning, cell }) => meaning === 'deleted' && isYes(cell))
}

/** Returns the longest of the row's bans and locks. */
export function readBan(values: Values, order?: DateOrder): Ban | Refusal {
  let longest = 0
  for (const { meaning, column, cell } of statusCells(values)) {
    let end: number | undefined | Refusal
    if (meaning === 'until') end = readEnd(cell, column, order)
    else {
      const flag = readFlag(cell, column)
      if (isRefusal(flag)) return flag
      if (!!flag === (meaning === 'active')) continue
      // Better Auth leaves `banned` set after the ban has ended.
      const expires = simplifyName(column) === 'banned' ? values.ban_expires : undefined
      end = readEnd(expires ?? '', 'ban_expires', order) ?? Infinity
    }
    if (isRefusal(end)) return end
    longest = Math.max(longest, end ?? 0)
  }
  return banUntil(longest)
}
