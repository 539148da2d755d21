import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { messageOf, OperatorError } from '~/base/errors'
import { newId } from '~/base/tokens'
import { packageRoot } from '~/base/package-root'

export type EngineName = 'sqlite' | 'postgresql'

const dialects = {
  sqlite: { folder: 'prisma/migrations', time: 'DATETIME' },
  postgresql: { folder: 'prisma/postgresql/migrations', time: 'TIMESTAMPTZ' },
}

export const APPLIED_MIGRATIONS = `SELECT migration_name AS name FROM _prisma_migrations
  WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL`

export interface OpenOptions {
  /** Also opens the database of a newer release, which the caller must then only read. */
  mayBeNewer?: boolean
  /** Refuses an empty database too, since it may be waiting for the tables of a host app. */
  mayBeHosts?: boolean
}

/** Throws unless a database with these tables is ours, or is free to become ours. */
export function refuseIfForeign(tables: string[], { mayBeHosts }: OpenOptions = {}): void {
  if (tables.includes('SealingKey') || (tables.length === 0 && !mayBeHosts)) return
  const cause = tables[0]
    ? `The database has another app's tables, such as "${tables[0]}"`
    : "DATABASE_URL may be meant for your own app's tables"
  throw new OperatorError(
    `${cause}, so Countersign has left it untouched. Set COUNTERSIGN_DATABASE_URL to a database for Countersign alone, or to a PostgreSQL URL with ?schema=auth. An empty value gives SQLite in ./data.`,
  )
}

export interface Migration {
  file: string
  /** Holds the migration's statements, and the one that records it. */
  sql: string
}

/** Lists the migrations by name. Throws if the folder has SQL that would never be run. */
function listMigrations(folder: string): string[] {
  const path = join(packageRoot, folder)
  const entries = readdirSync(path, { withFileTypes: true }).filter(({ name }) => name[0] !== '.')
  const names = entries
    .filter((entry) => !entry.isFile() || /\.sql$/i.test(entry.name))
    .map(({ name }) => name)
  const stray = names.find((name) => !existsSync(join(path, name, 'migration.sql')))
  if (!stray) return names.sort()
  throw new OperatorError(
    `${folder}/${stray}: each migration must be a folder with a file migration.sql.`,
  )
}

export function migrationFailed({ file }: Migration, error: unknown): OperatorError {
  return new OperatorError(`The migration ${file} failed and was rolled back: ${messageOf(error)}`)
}

/**
 * Returns the next migration, or undefined when none is left. It is recorded in Prisma's own table,
 * so `prisma migrate` keeps working on the same database.
 */
export function nextMigration(
  engine: EngineName,
  applied: string[],
  mayBeNewer = false,
): Migration | undefined {
  const { folder, time } = dialects[engine]
  const names = listMigrations(folder)

  const unknown = applied.find((name) => !names.includes(name))
  if (unknown && !mayBeNewer) {
    throw new OperatorError(
      `The database was written by a newer release (it has the migration "${unknown}") and has ` +
        'been left untouched. Run that release, or restore a backup made before the upgrade.',
    )
  }

  const name = names.find((candidate) => !applied.includes(candidate))
  if (!name) return undefined
  const file = `${folder}/${name}/migration.sql`
  const statements = readFileSync(join(packageRoot, file), 'utf8')
  const checksum = createHash('sha256').update(statements).digest('hex')
  // Prisma's CLI replays migration.sql by itself, so SQL that calls a function of ours stands apart.
  const convert = join(packageRoot, folder, name, 'convert.sql')
  // The semicolon has a line of its own, since the file may end in a comment.
  const sql = `
    CREATE TABLE IF NOT EXISTS _prisma_migrations (
      id VARCHAR(36) PRIMARY KEY NOT NULL,
      checksum VARCHAR(64) NOT NULL,
      finished_at ${time},
      migration_name VARCHAR(255) NOT NULL,
      logs TEXT,
      rolled_back_at ${time},
      started_at ${time} NOT NULL DEFAULT CURRENT_TIMESTAMP,
      applied_steps_count INTEGER NOT NULL DEFAULT 0
    );
    ${statements.replace(/^\ufeff/, '')}
    ;
    ${existsSync(convert) ? readFileSync(convert, 'utf8') : ''}
    INSERT INTO _prisma_migrations (id, checksum, finished_at, migration_name, applied_steps_count)
    VALUES ('${newId()}', '${checksum}', CURRENT_TIMESTAMP, '${name.replaceAll("'", "''")}', 1);`
  return { file, sql }
}
