import { closeSync, openSync, renameSync, rmSync } from 'node:fs'
import { newId } from '~/base/tokens'
import { refuseIfForeign } from '../migrations'
import { listTables, openFile } from './binding'

/**
 * Writes a consistent copy, also while a server is using the file. Returns how many accounts it has.
 * The copy gets its name only once it is whole, so that half of one never passes for a backup.
 */
export function backUpSqlite(file: string, copy: string): number {
  const sqlite = openFile(file, { fileMustExist: true })
  const partial = `${copy}.${newId()}.partial`
  try {
    refuseIfForeign(listTables(sqlite))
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
