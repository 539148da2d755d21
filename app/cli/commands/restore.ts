import { existsSync, mkdirSync, statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import type { Command } from 'commander'
import { audit } from '~/accounts/admin/audit-log'
import { OperatorError } from '~/base/errors'
import { counted } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Access } from '~/db/restored-access'
import { storedWaysIn } from '~/flows/ways-in/all'
import { parseSettings } from '~/server/settings'
import { readEnvironment } from '~/server/settings/env-file'
import type { Wired } from '~/server/wire'
import { forgetAllBrowsers } from '~/verification/known-browsers'
import { endAllCodesAndGrants } from '~/verification/pending'
import { commandActor, print, table, withApp, type JsonOption } from '../shared'

const MOST_LINES = 200

/** Any of them may have been used or revoked since the backup was made. */
function endSessionsAndCodes({ app }: Wired): Promise<{ accounts: number; ended: number }> {
  return app.db.write(async (tx) => {
    const ended = await app.sessions.endAll(tx)
    await forgetAllBrowsers(tx)
    await endAllCodesAndGrants(tx)
    await audit(tx, commandActor(), 'backup.restore', undefined, counted(ended, 'session'))
    return { accounts: await tx.user.count(), ended }
  })
}

function section(heading: string, access: Access[]): string[] {
  if (access.length === 0) return []
  const rows = access.slice(0, MOST_LINES).map(({ kind, name, id }) => ['', kind, name, id])
  const more = access.length - rows.length
  return ['', heading, table(rows), ...(more > 0 ? [`  and ${more} more`] : [])]
}

function describeAccess(access: Access[], compared: boolean): string[] {
  const withState = (state: Access['cameBack']) => access.filter((one) => one.cameBack === state)
  return [
    ...section(
      'These had been revoked, changed or removed since the backup, and have come back:',
      withState(true),
    ),
    ...section('These work, and may have been revoked since the backup:', withState(null)),
    ...section('These work, as they did before the restore:', withState(false)),
    ...(compared
      ? []
      : [
          '',
          'There was no database to compare with. Accounts that were disabled or deleted after the backup are back, and so are earlier passwords.',
        ]),
  ]
}

function isSameFile(one: string, other: string): boolean {
  const [a, b] = [one, other].map((file) => (existsSync(file) ? statSync(file) : undefined))
  return !!a && a.dev === b?.dev && a.ino === b.ino
}

async function restore(source: string, options: JsonOption): Promise<void> {
  const settings = parseSettings(readEnvironment())
  if (settings.database.engine !== 'sqlite') {
    throw new OperatorError(
      'This restores SQLite. For PostgreSQL, use pg_restore, and then run "countersign sessions revoke --all".',
    )
  }
  const [backup, { file }] = [resolve(source), settings.database]
  if (isSameFile(backup, file))
    throw new OperatorError(`${backup} is the database itself. Name a backup of it.`)
  const files = await import('~/db/sqlite-restore')
  const { listRestoredAccess } = await import('~/db/restored-access')
  files.refuseIfInUse(file)

  mkdirSync(dirname(file), { recursive: true, mode: 0o700 })
  const draft = `${file}.restoring-${newId()}`
  try {
    files.copyCheckedBackup(backup, draft)
    // Opening it applies the migrations, and checks the secret.
    const { accounts, ended } = await withApp(endSessionsAndCodes, {
      ...settings,
      database: { engine: 'sqlite', file: draft },
    })
    const { access, compared } = listRestoredAccess(draft, file, storedWaysIn)
    files.refuseIfInUse(file)
    const replaced = files.replaceDatabase(file, draft)
    const lines = [
      `Restored ${counted(accounts, 'account')} to ${file}.`,
      ...(replaced ? [`The database that was there is kept as ${replaced}.`] : []),
      `Ended ${counted(ended, 'session')}, and every OpenID token, code and sign-in link.`,
      ...describeAccess(access, compared),
    ]
    print(options, { file, replaced: replaced ?? null, accounts, ended, access }, lines.join('\n'))
  } finally {
    files.removeDatabase(draft)
  }
}

export function addRestoreCommand(program: Command): void {
  program
    .command('restore')
    .description('replace the SQLite database with a backup; stop the server first')
    .argument('<file>')
    .option('--json', 'print JSON')
    .action(restore)
}
