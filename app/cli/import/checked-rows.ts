// Checks a file's rows, and makes one account of those that have the same address.
import type { NewAccount } from './accounts/store'
import { refuseOperator, type Outcome } from '~/base/outcome'
import { checkRow, type CheckOptions } from './accounts/check-row'
import { canJoin, compareRows, join, longestBan, mayBan } from './accounts/same-address'
import type { Services } from '~/flows/services'
import { orderShownBy, type DateOrder } from './rows/date'
import type { GroupNames } from './rows/groups'
import { datesIn, parseRow, readId } from './rows/row'
import { endOfBan, isDeleted } from './rows/status'
import type { UsersFile } from './users-file'
import type { Place } from './formats/split'
import type { FileRow } from './survey/survey'

export interface RowOptions extends CheckOptions {
  dateOrder?: DateOrder
  groupNames?: GroupNames
  /** Set for a system that can have several users for one person. Otherwise only the first row counts. */
  joins: boolean
  onRead(bytes: number): void
  onExcluded(): void
}

export interface CheckedRow extends Place {
  /** Counts the rows in the order of the file. */
  position: number
  /** This is the id in the file, which the account may not keep. */
  id?: string
  checked: Outcome<{ account: NewAccount }>
  /** Lists the other rows that were joined into this row's account. */
  joined?: CheckedRow[]
}

/**
 * Makes one account of the rows that have this address. If one is faulty, all are rejected, so that
 * the others do not take the account before it is corrected.
 */
function combine(email: string, rows: CheckedRow[], joins: boolean): CheckedRow[] {
  const refused = (row: CheckedRow, problem: string) => ({
    ...row,
    checked: refuseOperator(problem, 'email'),
  })
  const faulty = rows.find(({ checked }) => !checked.ok)
  const good = rows.flatMap((row) => (row.checked.ok ? { row, own: row.checked.account } : []))
  if (joins) good.sort((a, b) => compareRows(a.own, b.own))
  const [first, ...others] = good
  if (faulty || !first) {
    const problem = `${email} is also on line ${faulty?.line}, which is rejected.`
    return rows.map((row) => (row.checked.ok ? refused(row, problem) : row))
  }
  let account = first.own
  const joined: CheckedRow[] = []
  const rejected: CheckedRow[] = []
  for (const { row, own } of others) {
    if (joins && canJoin(account, own)) {
      account = join(account, own)
      joined.push(row)
      continue
    }
    const bans = endOfBan(own) > endOfBan(account) && mayBan(own, account.verified)
    if (bans) account = { ...account, ...longestBan(account, own) }
    const more = bans ? ' Only the ban of this row is added to that one.' : ''
    rejected.push(refused(row, `${email} is on line ${first.row.line} already.${more}`))
  }
  return [{ ...first.row, checked: { ok: true, account }, joined }, ...rejected]
}

/** Yields every row that is not left out. No two of their accounts have the same address or id. */
export async function* checkedRows(
  app: Services,
  file: UsersFile,
  options: RowOptions,
): AsyncGenerator<CheckedRow> {
  async function check(fileRow: FileRow): Promise<CheckedRow['checked']> {
    if (!fileRow.ok) return fileRow
    const needsOrder = datesIn(fileRow.values).some((cell) => orderShownBy(cell) === null)
    const order = options.dateOrder ?? (needsOrder ? file.dateOrder : undefined)
    const parsed = parseRow(fileRow.values, order, app.config.fields, options.groupNames)
    return parsed.ok ? checkRow(app, parsed.row, options) : parsed
  }

  const firstLineOfId = new Map<string, number>()
  /** Holds the rows of each address until the last of them has been read. */
  const waiting = new Map<string, CheckedRow[]>()
  let position = 0
  for await (const fileRow of file.rows((bytes) => options.onRead(bytes))) {
    if (fileRow.ok && isDeleted(fileRow.values)) {
      options.onExcluded()
      continue
    }
    const { line, recordNumber, email = '' } = fileRow
    const rows = waiting.get(email) ?? []
    // A faulty row reserves its id too, so that it can have it once it is corrected.
    const id = fileRow.ok ? readId(fileRow.values) : undefined
    const earlier = id && !rows.some((row) => row.id === id) && firstLineOfId.get(id)
    // Stores a copy, since a string that was cut from the file's text keeps that text in memory.
    if (id && !firstLineOfId.has(id)) firstLineOfId.set(structuredClone(id), line)
    let checked = await check(fileRow)
    if (checked.ok && earlier)
      checked = refuseOperator(`${id} is on line ${earlier} already.`, 'id')
    rows.push({ line, recordNumber, position: position++, id, checked })

    if (rows.length < (file.repeats.get(email) ?? 1)) waiting.set(email, rows)
    else yield* waiting.delete(email) ? combine(email, rows, options.joins) : rows
  }
  // Rows are left over only if the file has changed since the survey.
  for (const [email, rows] of waiting) yield* combine(email, rows, options.joins)
}
