import type Sqlite from 'better-sqlite3'
import type { Engine } from '../database'
import { PrismaClient } from '../generated/sqlite/client'
import type { OpenOptions } from '../migrations'
import { createSqlRunner } from '../sql-runner'
import { toTx, type Tx } from '../tx'
import { createAdapter } from './adapter'
import { openFile } from './binding'
import { SqliteGate } from './gate'
import { migrate } from './migrate'

/** VACUUM stops every request while it runs, so it is only for a file that takes a moment. */
const VACUUM_UP_TO_BYTES = 32 * 1024 * 1024

/**
 * Removes the last traces of deleted rows. `secure_delete` zeroes a row, but misses its older
 * versions in the write-ahead log, and the rare copy that stays when SQLite moves it to another
 * page.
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
  // This keeps each savepoint from copying pages to a temporary file.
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

export function openSqlite(file: string, options: OpenOptions): Engine {
  migrate(file, options)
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
