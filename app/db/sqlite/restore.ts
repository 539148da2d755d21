// Handles the files of a restore. The backup is only read, and the database is replaced in one
// step.
import {
  chownSync,
  copyFileSync,
  existsSync,
  linkSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs'
import { dirname } from 'node:path'
import { messageOf, OperatorError } from '~/base/errors'
import { refuseIfForeign } from '../migrations'
import { backUpSqlite } from './backup'
import { isDamaged, listTables, openFile } from './binding'

const SIDE_FILES = ['-wal', '-shm']

export function removeDatabase(file: string): void {
  for (const ending of ['', ...SIDE_FILES]) rmSync(file + ending, { force: true })
}

/**
 * Throws if the database is another app's, or if any process has it open. Every connection holds a
 * shared lock on the file, also one from another container.
 */
export function checkReplaceable(file: string): void {
  if (!existsSync(file)) return
  const sqlite = openFile(file, { timeout: 0 })
  try {
    refuseIfForeign(listTables(sqlite))
    sqlite.exec('PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT')
  } catch (error) {
    const { code = '' } = error as { code?: string }
    if (code.startsWith('SQLITE_BUSY'))
      throw new OperatorError(`${file} is in use. Stop the server, and any other command, first.`)
    // A damaged database is what a restore is for.
    if (!isDamaged(error)) throw error
  } finally {
    sqlite.close()
  }
}

function findFault(file: string): string | undefined {
  const sqlite = openFile(file)
  try {
    const tables = listTables(sqlite)
    if (!['_prisma_migrations', 'User', 'SealingKey'].every((name) => tables.includes(name)))
      return 'it is not a database of Countersign'
    const verdict = sqlite.pragma('integrity_check(1)', { simple: true }) as string
    return verdict === 'ok' ? undefined : `it is damaged (${verdict.replace(/\s+/g, ' ')})`
  } finally {
    sqlite.close()
  }
}

/** Copies a backup to `draft`, if it is whole and one of ours. */
export function copyCheckedBackup(backup: string, draft: string): void {
  let fault: string | undefined
  try {
    if (!existsSync(backup)) fault = 'there is no such file'
    else if (!(fault = findFault(backup))) backUpSqlite(backup, draft)
  } catch (error) {
    if (error instanceof OperatorError) throw error
    fault = messageOf(error)
  }
  if (fault) throw new OperatorError(`${backup} cannot be restored: ${fault}. Nothing was changed.`)
}

/** Copies the bytes, so that a database with a damaged table can still be read elsewhere. */
export function copyAsItIs(file: string, copy: string): void {
  if (!existsSync(file)) throw new Error('there is none')
  for (const ending of ['', '-wal'])
    if (existsSync(file + ending)) copyFileSync(file + ending, copy + ending)
}

/** Puts `draft` in the place of the database. Returns the name under which the old one is kept. */
export function replaceDatabase(file: string, draft: string): string | undefined {
  const exists = existsSync(file)
  // The draft gets the old file's owner, so that the server's user can open what root restored.
  if (process.getuid?.() === 0) {
    const { uid, gid } = statSync(exists ? file : dirname(file))
    chownSync(draft, uid, gid)
  }
  const kept = `${file}.replaced-${new Date().toISOString().replace(/[-:.]/g, '')}`
  if (exists) linkSync(file, kept)
  // SQLite would apply a log that was left behind to the new file.
  for (const ending of SIDE_FILES)
    if (existsSync(file + ending)) renameSync(file + ending, kept + ending)
  renameSync(draft, file)
  return exists ? kept : undefined
}
