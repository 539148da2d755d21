// `countersign users import`: what it prints, and its entries in the audit log.
import { basename } from 'node:path'
import { audit, type AuditAction } from '~/accounts/admin/audit-log'
import { OperatorError } from '~/base/errors'
import { counted } from '~/base/time'
import { describe } from '~/http/words'
import type { DateOrder } from '~/input/import/date'
import { isKnownEncoding } from '~/server/import/encoding'
import { openUsersFile } from '~/server/import/file'
import { ProgressBar } from '../progress-bar'
import { commandActor, print, withApp, type JsonOption } from '../shared'
import { runImport, type Totals } from './run'

export interface ImportOptions extends JsonOption {
  dryRun?: boolean
  encoding?: string
  dateOrder?: DateOrder
}

/** Standard error has them all. */
const MOST_REJECTIONS_IN_JSON = 1000

function summary(totals: Totals, dryRun?: boolean): string {
  const { imported, skipped, rejected, unverified, withoutPassword, administrators } = totals
  return [
    `${dryRun ? 'Would import' : 'Imported'} ${counted(imported, 'account')}.`,
    unverified &&
      `  ${unverified} not marked verified: a mailed code comes before the first session.`,
    withoutPassword && `  ${withoutPassword} without a password: sign-in is by mail.`,
    administrators && `  ${administrators} in the group admin, which opens the console.`,
    skipped && `Skipped ${counted(skipped, 'row')} whose account exists already.`,
    rejected && `Rejected ${counted(rejected, 'row')}. Correct the file and import it again.`,
    dryRun && 'This was a dry run: nothing was changed.',
  ]
    .filter(Boolean)
    .join('\n')
}

export async function importUsers(path: string, options: ImportOptions): Promise<void> {
  const { dryRun = false, encoding, dateOrder } = options
  if (encoding && !isKnownEncoding(encoding))
    throw new OperatorError(
      `--encoding: "${encoding}" is not known. Give one such as windows-1250.`,
    )
  const bar = new ProgressBar()
  const rejections: { line: number; column: string | null; reason: string }[] = []

  const totals = await withApp(async ({ app }) => {
    const file = await openUsersFile(
      path,
      encoding,
      (text) => bar.print(text),
      Object.keys(app.config.fields),
    )
    const record = async (action: AuditAction, detail: string) =>
      dryRun || app.db.write((tx) => audit(tx, commandActor(), action, undefined, detail))

    // An import that is interrupted has only the first entry.
    await record('users.import-start', basename(path))
    const done = await runImport(app, file, {
      dryRun,
      dateOrder,
      onProgress: (share, { imported, skipped, rejected }) =>
        bar.update(share, counted(imported + skipped + rejected, 'row')),
      onRejected(line, refusal) {
        const { field: column, text: reason } = describe(refusal)
        bar.print(`line ${line}: ${column ? `${column}: ` : ''}${reason}`)
        if (rejections.length < MOST_REJECTIONS_IN_JSON) rejections.push({ line, column, reason })
      },
      onHasAccount: (line, email) =>
        bar.print(`Skipped ${email} (line ${line}): it has an account here, which stays as it is.`),
    }).finally(() => bar.clear())
    const counts = `${done.imported} imported (${done.administrators} in admin), ${done.skipped} skipped, ${done.rejected} rejected`
    await record('users.import', `${basename(path)}: ${counts}`)
    return done
  })
  print(options, { dryRun, ...totals, rejections }, summary(totals, dryRun))
  if (totals.rejected > 0) process.exitCode = 1
}
