// Takes a file's rows through the import in batches.
import { nameAllAccounts } from '~/accounts/usernames'
import { pacedWrites } from '~/db/paced-writes'
import { limitsDomains } from '~/flows/rules/address-policy'
import { importRows, isChange, planRows } from './accounts/import-rows'
import type { PlanOptions, RowResult } from './accounts/import-rows'
import type { Services } from '~/flows/services'
import { countersign } from './sources/countersign'
import type { UsersFile } from './users-file'
import { inSortedBatches } from './batches'
import { remarkOn } from './remarks'
import { checkedRows, type CheckedRow, type RowOptions } from './checked-rows'
import { Totals } from './totals'

export interface RunOptions extends Omit<
  RowOptions & PlanOptions,
  'joins' | 'onRead' | 'onExcluded'
> {
  dryRun?: boolean
  onProgress(share: number, totals: Totals): void
  /** Is called in the order of the file, but not for a row that was simply imported or skipped. */
  onRemark(remark: string, row: CheckedRow, result: RowResult): void
}

export async function runImport(
  app: Services,
  file: UsersFile,
  given: RunOptions,
): Promise<Totals> {
  const totals = new Totals()
  let bytesRead = 0
  const options = {
    ...given,
    joins: !!file.source && file.source !== countersign,
    onRead: (bytes: number) => (bytesRead = bytes),
    onExcluded: () => totals.excluded++,
  }
  const write = pacedWrites(app.db)
  const remarks: Parameters<RunOptions['onRemark']>[] = []

  function report(row: CheckedRow, result: RowResult): void {
    totals.add(result)
    const remark = remarkOn(row, result)
    if (remark) remarks.push([remark, row, result])
    for (const other of row.joined ?? [])
      report(other, isChange(result) ? { ...result, kind: 'joined' } : result)
  }

  const keyOf = ({ checked }: CheckedRow) =>
    checked.ok ? (checked.account.id ?? checked.account.email) : ''
  const batches = inSortedBatches(checkedRows(app, file, options), keyOf, () => bytesRead)
  for await (const { rows, endsWindow } of batches) {
    const accounts = rows.flatMap(({ checked }) => (checked.ok ? checked.account : []))
    const results = await (options.dryRun
      ? app.db.read((tx) => planRows(tx, accounts, options))
      : write((tx) => importRows(app, tx, accounts, options)))
    for (const row of rows)
      report(row, row.checked.ok ? (results.shift() as RowResult) : row.checked)
    if (endsWindow)
      for (const remark of remarks.splice(0).sort(([, a], [, b]) => a.position - b.position))
        options.onRemark(...remark)
    options.onProgress(bytesRead / file.size, totals)
  }
  // User names are made from addresses last, so that none takes a name that a later row has.
  if (!options.dryRun) await nameAllAccounts(app.db, limitsDomains(app.policy))
  return totals
}
