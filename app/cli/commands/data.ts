// Commands on the database as a whole.
import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Command } from 'commander'
import { OperatorError, orExplain } from '~/base/errors'
import { counted } from '~/base/time'
import { copyDatabase } from '~/db/copy'
import { openDatabase } from '~/db/open'
import { locateExistingData } from '~/server/command-settings'
import { secretFile, whereSecretIs } from '~/server/secret'
import { locateDatabase } from '~/server/settings'
import { readEnvironment } from '~/server/settings/env-file'
import { print, table, withApp, type JsonOption } from '../shared'

async function backup(target: string, options: JsonOption): Promise<void> {
  const settings = locateExistingData(readEnvironment())
  if (settings.database.engine !== 'sqlite')
    throw new OperatorError('This backs up SQLite. For PostgreSQL, use pg_dump.')
  const file = resolve(target)
  if (existsSync(file))
    throw new OperatorError(`${file} exists, and a backup overwrites nothing. Choose another name.`)
  const { backUpSqlite } = await import('~/db/sqlite/backup')
  const source = settings.database.file
  const accounts = orExplain('The backup failed', () => backUpSqlite(source, file))
  // Without either, a host app gives the secret in code.
  const secret = existsSync(secretFile(settings)) ? whereSecretIs(settings) : 'APP_SECRET'
  print(
    options,
    { file, secret, accounts },
    `Backed up to ${file}, with ${counted(accounts, 'account')}.\nKeep it private: its addresses and password hashes are not encrypted.\nA restore needs the secret (${secret}). Keep a copy of that too, in another place.`,
  )
}

async function copy(url: string, options: JsonOption): Promise<void> {
  const settings = locateExistingData(readEnvironment())
  if (settings.database.engine !== 'sqlite' || !/^postgres(ql)?:\/\//.test(url)) {
    throw new OperatorError(
      'This copies from SQLite to PostgreSQL. Leave DATABASE_URL as it is for SQLite, and give the postgres:// URL as the argument.',
    )
  }
  const counts = await withApp(async ({ app }) => {
    const target = await openDatabase(locateDatabase(url))
    const progress = (name: string, done: number, total: number) =>
      console.error(`${name}: ${done} of ${total}`)
    return copyDatabase(app.db, target, progress).finally(() => target.close())
  })
  const text = `${table(Object.entries(counts))}\nCopied, and the counts match. Now set DATABASE_URL to that URL, and give every server the same secret (${whereSecretIs(settings)}).`
  print(options, { counts }, text)
}

export function addDataCommands(program: Command): void {
  program
    .command('backup')
    .description('copy the SQLite database to a new file; safe while serving')
    .argument('<file>')
    .option('--json', 'print JSON')
    .action(backup)
  program
    .command('db')
    .description('move the data')
    .command('copy')
    .description('copy the SQLite database into an empty PostgreSQL one; stop the server first')
    .argument('<url>', 'postgres://user:password@host/database')
    .option('--json', 'print JSON')
    .action(copy)
}
