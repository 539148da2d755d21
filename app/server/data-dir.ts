import { accessSync, constants, existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { userInfo } from 'node:os'
import { basename, dirname, join, resolve } from 'node:path'
import { messageOf, OperatorError } from '~/base/errors'
import { secretFile } from './secret'
import type { Settings } from './settings'

const { R_OK, W_OK, X_OK } = constants

export function systemUser(): string {
  try {
    return userInfo().username
  } catch {
    // A container may run under an id that has no name.
    return `uid ${process.getuid?.()}`
  }
}

/**
 * Makes a folder, with a `.gitignore` that names only our files, since a host may keep its own there.
 * A folder that exists gets one only if it is `./data`, has none, and has not been used by us yet.
 */
function makeFolder(folder: string, databaseFile: string): void {
  const isNew = mkdirSync(folder, { recursive: true, mode: 0o700 })
  const ignore = join(folder, '.gitignore')
  if ((isNew || (folder === resolve('data') && !existsSync(databaseFile))) && !existsSync(ignore))
    writeFileSync(ignore, `/.gitignore\n/secret\n/${basename(databaseFile)}*\n`)
}

/** Makes SQLite's folders, and checks that this user may use them and the files in them. */
export function prepareDataDir(settings: Settings): void {
  const { database, DATABASE_URL, DATA_DIR, APP_SECRET } = settings
  function check(setting: string, folder: string, files: string[], mode: number): void {
    try {
      if (mode & W_OK && database.engine === 'sqlite') {
        makeFolder(folder, database.file)
        accessSync(folder, W_OK | X_OK)
      }
      for (const file of files.filter(existsSync)) accessSync(file, mode)
    } catch (error) {
      throw new OperatorError(
        `${setting}: give ${folder} and its files to ${systemUser()} with "chown -R", or choose a folder that this user can write to (${messageOf(error)}).`,
      )
    }
  }
  if (database.engine === 'sqlite') {
    const files = ['', '-wal', '-shm'].map((ending) => database.file + ending)
    check(DATABASE_URL ? 'DATABASE_URL' : 'DATA_DIR', dirname(database.file), files, R_OK | W_OK)
  }
  const secret = secretFile(settings)
  const isGenerated = database.engine === 'sqlite' && !existsSync(secret)
  if (!APP_SECRET) check('DATA_DIR', DATA_DIR, [secret], isGenerated ? W_OK : R_OK)
}
