// Checks a file's rows, and makes one account of those that have the same address.
import type { NewAccount } from './accounts/store'
import { refuseOperator, type Outcome } from '~/base/outcome'
import { checkRow, type CheckOptions } from './accounts/check-row'
import { canJoin, compareRows, join, longestBan, mayBan } from './accounts/same-address'
import type { Services } from '~/flows/services'
import { orderShownBy, type DateOrder } from './rows/date'
import type { GroupNames } from './rows/groups'
import { datesIn, parseRow, readId } from './rows/row'
import { endOf, isDeleted } from './rows/status'
import type { UsersFile } from './users-file'
import type { Place } from './formats/split'
import type { FileRow } from './survey/survey'

export interface RowOptions extends CheckOptions {
  dateOrder?: DateOrder
  groupNames?: GroupNames
  /** Set for a system that may have several users for one person. In other files, the first row counts. */
  joins: boolean
  onRead(bytes: number): void
  onExcluded(): void
}

export interface Row extends Place {
  number: number
  /** As the file has it. */
  id?: string
  checked: Outcome<{ account: NewAccount }>
  /** The other rows that its account was made of. */
  joined?: Row[]
}

/** None is imported while one is faulty, or the others would take the account that it should have. */
function combine(email: string, rows: Row[], joins: boolean): Row[] {
  const refused = (row: Row, problem: string) => ({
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
  const joined: Row[] = []
  const rejected: Row[] = []
  for (const { row, own } of others) {
    if (joins && canJoin(account, own)) {
      account = join(account, own)
      joined.push(row)
      continue
    }
    const bans = endOf(own) > endOf(account) && mayBan(own, account.verified)
    if (bans) account = { ...account, ...longestBan(account, own) }
    const more = bans ? ' Only the ban of this row is added to that one.' : ''
    rejected.push(refused(row, `${email} is on line ${first.row.line} already.${more}`))
  }
  return [{ ...first.row, checked: { ok: true, account }, joined }, ...rejected]
}

/** No two accounts of these have the same address or id. */
export async function* checkedRows(
  app: Services,
  file: UsersFile,
  options: RowOptions,
): AsyncGenerator<Row> {
  async function check(found: FileRow): Promise<Row['checked']> {
    if (!found.ok) return found
    const needsOrder = datesIn(found.values).some((cell) => orderShownBy(cell) === null)
    const order = options.dateOrder ?? (needsOrder ? file.dateOrder : undefined)
    const parsed = parseRow(found.values, order, app.config.fields, options.groupNames)
    return parsed.ok ? checkRow(app, parsed.row, options) : parsed
  }

  const firstLineOfId = new Map<string, number>()
  /** By address, the rows that wait for the last one that has it. */
  const waiting = new Map<string, Row[]>()
  let number = 0
  for await (const found of file.rows((bytes) => options.onRead(bytes))) {
    if (found.ok && isDeleted(found.values)) {
      options.onExcluded()
      continue
    }
    const { line, record, email = '' } = found
    const rows = waiting.get(email) ?? []
    // A faulty row holds its id too, for when it is corrected.
    const id = found.ok ? readId(found.values) : undefined
    const earlier = id && !rows.some((row) => row.id === id) && firstLineOfId.get(id)
    // A copy, since a string that was cut from the file's text would keep that text in memory.
    if (id && !firstLineOfId.has(id)) firstLineOfId.set(structuredClone(id), line)
    let checked = await check(found)
    if (checked.ok && earlier)
      checked = refuseOperator(`${id} is on line ${earlier} already.`, 'id')
    rows.push({ line, record, number: number++, id, checked })

    if (rows.length < (file.repeats.get(email) ?? 1)) waiting.set(email, rows)
    else yield* waiting.delete(email) ? combine(email, rows, options.joins) : rows
  }
  // Only if the file has changed since it was first read.
  for (const [email, rows] of waiting) yield* combine(email, rows, options.joins)
}
