// Takes a file's rows through the import in batches, and counts what became of them.
import { setTimeout as sleep } from 'node:timers/promises'
import { ADMIN_GROUP } from '~/accounts/groups'
import { isRefusal, refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import { checkRow, importRows, planRows, type RowResult } from '~/flows/import/import-rows'
import type { Services } from '~/flows/services'
import { orderShownBy, type DateOrder } from '~/input/import/date'
import { parseRow, type ImportRow } from '~/input/import/row'
import type { UsersFile } from '~/server/import/file'
import { FirstLines } from '~/server/import/first-lines'
import type { FileRow } from '~/server/import/split'

const BATCH = 500

export interface Totals {
  imported: number
  /** Their address has an account already. */
  skipped: number
  rejected: number
  /** These three are among the imported. */
  unverified: number
  withoutPassword: number
  administrators: number
}

export interface RunOptions {
  dryRun?: boolean
  dateOrder?: DateOrder
  onProgress(share: number, totals: Totals): void
  /** Called in order of line. */
  onRejected(line: number, refusal: Refusal): void
  onHasAccount(line: number, email: string): void
}

type Checked = { line: number } & Outcome<{ row: ImportRow }>

async function store(app: Services, rows: ImportRow[]): Promise<RowResult[]> {
  const began = performance.now()
  const results = await app.db.write((tx) => importRows(tx, rows))
  // SQLite has one writer at a time. This leaves the server at least half of the time.
  await sleep(performance.now() - began)
  return results
}

function count(totals: Totals, { verified, passwordHash, groups }: ImportRow): void {
  totals.imported++
  if (!verified) totals.unverified++
  if (!passwordHash) totals.withoutPassword++
  if (groups.includes(ADMIN_GROUP)) totals.administrators++
}

export async function runImport(
  app: Services,
  file: UsersFile,
  options: RunOptions,
): Promise<Totals> {
  const totals = {
    imported: 0,
    skipped: 0,
    rejected: 0,
    unverified: 0,
    withoutPassword: 0,
    administrators: 0,
  }
  const seen = { email: new FirstLines(), id: new FirstLines() }
  let bytesRead = 0

  async function check(found: FileRow): Promise<Outcome<{ row: ImportRow }>> {
    if (!found.ok) return found
    const needsOrder = orderShownBy(found.values.created_at ?? '') === null
    const order = options.dateOrder ?? (needsOrder ? await file.findDateOrder() : undefined)
    const parsed = parseRow(found.values, order, app.config.fields)
    if (!parsed.ok) return parsed
    const refusal = await checkRow(app, parsed.row)
    if (refusal) return refusal
    for (const field of ['email', 'id'] as const) {
      const value = parsed.row[field]
      const earlier = value && seen[field].add(value, found.line)
      if (earlier) return refuseOperator(`${value} is on line ${earlier} already.`, field)
    }
    return parsed
  }

  async function finish(batch: Checked[]): Promise<void> {
    const rows = batch.flatMap((checked) => (checked.ok ? checked.row : []))
    const results = await (options.dryRun
      ? app.db.read((tx) => planRows(tx, rows))
      : store(app, rows))
    for (const checked of batch) {
      const result = checked.ok ? results.shift() : checked
      if (isRefusal(result)) {
        totals.rejected++
        options.onRejected(checked.line, result)
      } else if (checked.ok && result === 'imported') count(totals, checked.row)
      else totals.skipped++
      if (checked.ok && result === 'has-account')
        options.onHasAccount(checked.line, checked.row.email)
    }
    options.onProgress(bytesRead / file.size, totals)
  }

  const batch: Checked[] = []
  for await (const found of file.rows((bytes) => (bytesRead = bytes))) {
    if (batch.push({ ...(await check(found)), line: found.line }) === BATCH)
      await finish(batch.splice(0))
  }
  await finish(batch)
  return totals
}
