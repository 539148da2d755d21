import { closeSync, openSync, renameSync, rmSync } from 'node:fs'
import type Sqlite from 'better-sqlite3'
import { messageOf, OperatorError } from '~/base/errors'
import { newId } from '~/base/tokens'
import type { Engine } from './database'
import { PrismaClient } from './generated/sqlite/client'
import { APPLIED_MIGRATIONS, migrationFailed, nextMigration, type Migration } from './migrations'
import { createAdapter } from './sqlite-adapter'
import { isDamaged, openFile } from './sqlite-binding'
import { SqliteGate } from './sqlite-gate'
import { createSqlRunner } from './sql-runner'
import { toTx, type Tx } from './tx'

/** VACUUM stops every request while it runs, so it is only for a file that takes a moment. */
const VACUUM_UP_TO_BYTES = 32 * 1024 * 1024

function appliedMigrations(sqlite: Sqlite.Database): string[] {
  const recorded = sqlite.prepare("SELECT 1 FROM sqlite_master WHERE name = '_prisma_migrations'")
  return recorded.get() ? (sqlite.prepare(APPLIED_MIGRATIONS).pluck().all() as string[]) : []
}

/** There is none if another process has applied it meanwhile. */
function apply(sqlite: Sqlite.Database, migration?: Migration): void {
  if (!migration) return
  try {
    sqlite.exec(migration.sql)
  } catch (error) {
    throw migrationFailed(migration, error)
  }
}

function migrate(file: string, mayBeNewer: boolean): void {
  // Created here for its mode, which SQLite gives to the -wal and -shm files too.
  closeSync(openSync(file, 'a', 0o600))
  const sqlite = openFile(file)
  try {
    const next = () => nextMigration('sqlite', appliedMigrations(sqlite), mayBeNewer)
    // Asked once before anything is written, to leave a newer release's database untouched.
    let pending = next()
    sqlite.pragma('journal_mode = WAL')
    // A migration that rebuilds a table must not cascade into its children.
    sqlite.pragma('foreign_keys = OFF')
    for (; pending; pending = next()) sqlite.transaction(() => apply(sqlite, next())).immediate()
  } catch (error) {
    if (!isDamaged(error)) throw error
    throw new OperatorError(
      `${file} is damaged, or is no database (${messageOf(error)}). Replace it with "countersign restore BACKUP".`,
    )
  } finally {
    sqlite.close()
  }
}

/**
 * `secure_delete` zeroes a deleted row, but misses older versions of it in the write-ahead log, and
 * the rare copy that was left behind when SQLite moved the row to another page.
 */
function wipeDeleted(sqlite: Sqlite.Database): void {
  const read = (pragma: string) => sqlite.pragma(pragma, { simple: true }) as number
  if (read('page_count') * read('page_size') <= VACUUM_UP_TO_BYTES) sqlite.exec('VACUUM')
  sqlite.pragma('wal_checkpoint(TRUNCATE)')
}

function connect(file: string): { sqlite: Sqlite.Database; client: Tx; close(): Promise<void> } {
  const sqlite = openFile(file)
  sqlite.pragma('synchronous = FULL')
  sqlite.pragma('secure_delete = ON')
  // Or each savepoint would copy pages to a temporary file.
  sqlite.pragma('temp_store = MEMORY')
  // Sign-ins change many of the same pages, and a checkpoint copies each page once. So let the
  // write-ahead log grow to 16 MB, and not 4.
  sqlite.pragma('wal_autocheckpoint = 4000')
  // Waiting inside SQLite stops the event loop; `Database` waits longer, outside the gate.
  sqlite.pragma('busy_timeout = 1')
  const adapter = createAdapter(sqlite)
  const prisma = new PrismaClient({ adapter, errorFormat: 'minimal' })
  const $direct = createSqlRunner(adapter, (statement) => statement.sql)
  const close = () => prisma.$disconnect().then(() => void sqlite.close())
  return { sqlite, client: toTx(prisma, { $direct }), close }
}

export function openSqlite(file: string, mayBeNewer = false): Engine {
  migrate(file, mayBeNewer)
  const main = connect(file)
  let spare: typeof main | undefined
  const gate = new SqliteGate(main.sqlite, main.client, () => (spare ??= connect(file)).client)

  return {
    conflict: /^SQLITE_BUSY/,
    outage: /^SQLITE_(FULL|IOERR|READONLY|CANTOPEN|NOMEM)/,
    read: (work) => gate.read(work),
    write: (work) => gate.write(work),
    wipeDeleted: () => gate.alone(() => wipeDeleted(main.sqlite)),
    async close() {
      await gate.drained()
      await spare?.close()
      await gate.alone(main.close)
    },
  }
}

/**
 * Writes a consistent copy, also while a server is using the file. Returns how many accounts it has.
 * The copy gets its name only once it is whole, so that half of one never passes for a backup.
 */
export function backUpSqlite(file: string, copy: string): number {
  const sqlite = openFile(file, { fileMustExist: true })
  const partial = `${copy}.${newId()}.partial`
  try {
    closeSync(openSync(partial, 'wx', 0o600))
    sqlite.pragma('synchronous = FULL')
    sqlite.prepare('VACUUM INTO ?').run(partial)
    renameSync(partial, copy)
    return sqlite.prepare('SELECT count(*) FROM "User"').pluck().get() as number
  } finally {
    sqlite.close()
    rmSync(partial, { force: true })
  }
}
