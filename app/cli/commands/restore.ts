import { existsSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Command } from 'commander'
import { OperatorError } from '~/base/errors'
import { counted } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Database } from '~/db/database'
import { openDatabase, type DatabaseLocation } from '~/db/open'
import { isSealed } from '~/db/sealing-keys'
import type { Loss } from '~/flows/admin/lost-secret'
import {
  restoreBackup,
  type Difference,
  type Restored,
  type RestoreOptions,
} from '~/flows/admin/restore/restore'
import { openServices } from '~/server/as-command'
import { applyRecord, locateData, recordIn } from '~/server/command-settings'
import { prepareDataDir } from '~/server/data-dir'
import { storeRecord } from '~/server/host-record'
import { locateDatabase, type Settings } from '~/server/settings'
import { readEnvironment } from '~/server/settings/env-file'
import { commandActor, print, table, withApp, type JsonOption } from '../shared'
import { describeLoss, resetSecret } from './secret'

const MOST_LINES = 200

type Options = JsonOption & RestoreOptions
type Result = Restored & { lost?: Loss }

function section(heading: string, differences: Difference[]): string[] {
  if (differences.length === 0) return []
  const rows = differences.slice(0, MOST_LINES).map(({ kind, name, id }) => ['', kind, name, id])
  const more = differences.length - rows.length
  return ['', heading, table(rows), ...(more > 0 ? [`  and ${more} more`] : [])]
}

function describe(result: Result, { exact }: Options): string[] {
  const { ended, differences, notCompared, unchecked, newSigningKey, lost } = result
  const isMissing = ({ kind }: Difference) => !exact && kind === 'missing'
  return [
    `Ended ${counted(ended, 'session')}, and every OpenID token, code and sign-in link.`,
    ...(newSigningKey
      ? ['There is a new OpenID signing key, in case the old one has leaked.']
      : []),
    ...(lost ? ['', 'These are lost with the old secret:', describeLoss(lost)] : []),
    ...section(
      exact
        ? 'These had changed since the backup, and that is now undone:'
        : 'These had changed since the backup, and that stays so:',
      differences.filter((one) => !isMissing(one)),
    ),
    ...section(
      'These accounts were gone, with no record of why, and are back but disabled. Use "users enable", or restore with --exact:',
      differences.filter(isMissing),
    ),
    ...(notCompared
      ? [
          '',
          `The replaced database could not say what has changed since the backup (${notCompared}).`,
          'So accounts that were disabled or deleted since are back, and so are earlier passwords.',
        ]
      : []),
    ...section('These work, and may have been revoked since the backup:', unchecked),
  ]
}

/** Opening the backup applies the migrations, and checks the secret. */
async function prepare(
  backup: DatabaseLocation,
  openReplaced: () => Promise<Database>,
  options: Options,
): Promise<Result> {
  // The host app is not restored, so the newer record of it stays true.
  const newer = await recordIn(openReplaced()).catch(() => undefined)
  const setUp = applyRecord(readEnvironment(), newer ?? (await recordIn(openDatabase(backup))))
  const onBackup = { ...setUp.settings, database: backup }
  const lost = options.resetSecret ? await resetSecret(onBackup, true) : undefined
  const restored = await withApp(
    async ({ app }) => {
      await storeRecord(app.db, setUp.record)
      return restoreBackup(app, commandActor(), openReplaced, options)
    },
    openServices({ ...setUp, settings: onBackup }),
  )
  return { ...restored, lost }
}

function isSameFile(one: string, other: string): boolean {
  const [a, b] = [one, other].map((file) => (existsSync(file) ? statSync(file) : undefined))
  return !!a && a.dev === b?.dev && a.ino === b.ino
}

async function restoreSqlite(
  settings: Settings,
  file: string,
  backup: string,
  options: Options,
): Promise<void> {
  if (isSameFile(backup, file))
    throw new OperatorError(`${backup} is the database itself. Name a backup of it.`)
  const files = await import('~/db/sqlite/restore')
  prepareDataDir(settings)
  files.checkReplaceable(file)

  const draft = `${file}.restoring-${newId()}`
  // Opening it may migrate it, and the file that is kept must stay as it is.
  const copy = `${draft}-replaced`
  async function openReplaced(): Promise<Database> {
    files.copyAsItIs(file, copy)
    return openDatabase({ engine: 'sqlite', file: copy }, { mayBeNewer: true })
  }
  try {
    files.copyCheckedBackup(backup, draft)
    const result = await prepare({ engine: 'sqlite', file: draft }, openReplaced, options)
    files.checkReplaceable(file)
    const replaced = files.replaceDatabase(file, draft)
    const lines = [
      `Restored ${counted(result.accounts, 'account')} to ${file}.`,
      ...(replaced ? [`The database that was there is kept as ${replaced}.`] : []),
      ...describe(result, options),
    ]
    print(options, { file, replaced: replaced ?? null, ...result }, lines.join('\n'))
  } finally {
    for (const temporary of [draft, copy]) files.removeDatabase(temporary)
  }
}

/** The dump is in a database of its own, which is changed in place and then takes over. */
async function restorePostgresql(settings: Settings, url: string, options: Options): Promise<void> {
  const backup = locateDatabase(url)
  const db = await openDatabase(backup)
  if (!(await isSealed(db).finally(() => db.close())))
    throw new OperatorError(
      'That database holds no backup. Create it again, and fill it with pg_restore first.',
    )
  const openReplaced = () => openDatabase(settings.database, { mayBeNewer: true })
  const result = await prepare(backup, openReplaced, options)
  const next = url === settings.DATABASE_URL ? '' : ' Now set DATABASE_URL to that URL.'
  const lines = [
    `Restored ${counted(result.accounts, 'account')}.${next}`,
    ...describe(result, options),
  ]
  print(options, result, lines.join('\n'))
}

function restore(backup: string, options: Options): Promise<void> {
  const settings = locateData(readEnvironment())
  const { database } = settings
  if (/^postgres(ql)?:\/\//.test(backup)) return restorePostgresql(settings, backup, options)
  if (database.engine === 'sqlite')
    return restoreSqlite(settings, database.file, resolve(backup), options)
  throw new OperatorError(
    'For PostgreSQL, load the dump into a new database with pg_restore. Then give its postgres:// URL here, and leave DATABASE_URL as it is.',
  )
}

export function addRestoreCommand(program: Command): void {
  program
    .command('restore')
    .description(
      'go back to a backup, keeping later bans, revocations and passwords; stop the servers first',
    )
    .argument('<backup>', 'a SQLite file, or the URL of a new database that pg_restore has filled')
    .option('--exact', 'undo those too')
    .option('--reset-secret', 'go on without its secret, which is lost')
    .option('--json', 'print JSON')
    .action(restore)
}
