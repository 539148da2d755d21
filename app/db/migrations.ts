import { createHash } from 'node:crypto'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { OperatorError } from '~/base/errors'
import { newId } from '~/base/tokens'
import { packageRoot } from '~/base/package-root'

export type EngineName = 'sqlite' | 'postgresql'

const dialects = {
  sqlite: { folder: 'prisma/migrations', time: 'DATETIME' },
  postgresql: { folder: 'prisma/postgresql/migrations', time: 'TIMESTAMPTZ' },
}

export const APPLIED_MIGRATIONS = `SELECT migration_name AS name FROM _prisma_migrations
  WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL`

/**
 * The SQL of the next migration and of its record, or undefined when none is left. The record
 * is Prisma's own, so `prisma migrate` keeps working on the same database.
 */
export function nextMigration(engine: EngineName, applied: string[]): string | undefined {
  const { folder, time } = dialects[engine]
  const names = readdirSync(join(packageRoot, folder))
    .filter((entry) => /^\d\w+$/.test(entry))
    .sort()

  const unknown = applied.find((name) => !names.includes(name))
  if (unknown) {
    throw new OperatorError(
      `The database was written by a newer release (it has the migration "${unknown}") and has ` +
        'been left untouched. Run that release, or restore a backup made before the upgrade.',
    )
  }

  const name = names.find((candidate) => !applied.includes(candidate))
  if (!name) return undefined
  const sql = readFileSync(join(packageRoot, folder, name, 'migration.sql'), 'utf8')
  const checksum = createHash('sha256').update(sql).digest('hex')
  return `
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
    ${sql};
    INSERT INTO _prisma_migrations (id, checksum, finished_at, migration_name, applied_steps_count)
    VALUES ('${newId()}', '${checksum}', CURRENT_TIMESTAMP, '${name}', 1);`
}
