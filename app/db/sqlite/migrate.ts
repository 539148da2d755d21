import { closeSync, existsSync, openSync } from 'node:fs'
import type Sqlite from 'better-sqlite3'
import { messageOf, OperatorError } from '~/base/errors'
import { hashToken } from '~/base/tokens'
import {
  APPLIED_MIGRATIONS,
  migrationFailed,
  nextMigration,
  refuseIfForeign,
  type Migration,
  type OpenOptions,
} from '../migrations'
import { isDamaged, listTables, openFile } from './binding'

function appliedMigrations(sqlite: Sqlite.Database): string[] {
  const recorded = sqlite.prepare("SELECT 1 FROM sqlite_master WHERE name = '_prisma_migrations'")
  return recorded.get() ? (sqlite.prepare(APPLIED_MIGRATIONS).pluck().all() as string[]) : []
}

/** Applies a migration. It gets none if another process has applied the last one meanwhile. */
function apply(sqlite: Sqlite.Database, migration?: Migration): void {
  if (!migration) return
  try {
    sqlite.exec(migration.sql)
  } catch (error) {
    throw migrationFailed(migration, error)
  }
}

export function migrate(file: string, options: OpenOptions): void {
  if (!existsSync(file)) refuseIfForeign([], options)
  // We create the file to set its mode, which SQLite gives to the -wal and -shm files too.
  closeSync(openSync(file, 'a', 0o600))
  const sqlite = openFile(file)
  try {
    refuseIfForeign(listTables(sqlite), options)
    const next = () => nextMigration('sqlite', appliedMigrations(sqlite), options.mayBeNewer)
    // This throws for a newer release's database, so it comes before anything is written.
    let pending = next()
    sqlite.pragma('journal_mode = WAL')
    // A migration that rebuilds a table must not cascade into its children.
    sqlite.pragma('foreign_keys = OFF')
    sqlite.function('hash_token', hashToken)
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
