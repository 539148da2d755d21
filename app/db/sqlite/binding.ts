// better-sqlite3 gets its native part from an install script, which npm 12 runs only if allowed.
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { messageOf, OperatorError } from '~/base/errors'

function repairCommand(): string {
  const entry = createRequire(import.meta.url).resolve('better-sqlite3')
  const project = entry.replace(/[/\\]node_modules[/\\].*/, '')
  const rebuild = 'npm rebuild better-sqlite3 --ignore-scripts=false'
  if (!existsSync(join(project, 'package.json')))
    return `${rebuild} --global --allow-scripts=better-sqlite3`
  return `cd "${project}" && npm pkg set allowScripts.better-sqlite3=true --json && ${rebuild}`
}

/** Opens a file, or says how to build the native part if it is missing or for another Node. */
export function openFile(file: string, options?: Sqlite.Options): Sqlite.Database {
  try {
    return new Sqlite(file, options)
  } catch (error) {
    const missing = messageOf(error).includes('Could not locate the bindings file')
    if (!missing && (error as { code?: string }).code !== 'ERR_DLOPEN_FAILED') throw error
    const cause = missing
      ? 'npm skipped its install script'
      : 'it was built for another Node or system'
    throw new OperatorError(
      `SQLite (better-sqlite3) cannot be loaded: ${cause}. Run this:\n  ${repairCommand()}`,
    )
  }
}

/** Lists the tables, without SQLite's own and those that Litestream adds to any file. */
export function listTables(sqlite: Sqlite.Database): string[] {
  const query = `SELECT name FROM sqlite_master
    WHERE type = 'table' AND name NOT GLOB 'sqlite_*' AND name NOT GLOB '_litestream_*'`
  return sqlite.prepare(query).pluck().all() as string[]
}

export function isDamaged(error: unknown): boolean {
  return /^SQLITE_(NOTADB|CORRUPT)/.test((error as { code?: string }).code ?? '')
}
