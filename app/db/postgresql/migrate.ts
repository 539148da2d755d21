// Applies the migrations. Every lock and setting here lasts one transaction: behind PgBouncer the
// next may run on another connection, and whatever is left on this one goes to someone else.
import pg from 'pg'
import { messageOf, OperatorError } from '~/base/errors'
import {
  APPLIED_MIGRATIONS,
  migrationFailed,
  nextMigration,
  refuseIfForeign,
  type OpenOptions,
} from '../migrations'

/** `prisma migrate` takes this advisory lock too, so the two never run together. */
const MIGRATION_LOCK = 72707369
const LOCK_TIMEOUT = '2min'
const LOCK_NOT_AVAILABLE = '55P03'
const NO_PRIVILEGE = '42501'

/** Describes the schema where the tables are, or will be. */
export interface Schema {
  name: string
  exists: boolean
  /** True if a query finds the tables without naming the schema. */
  onSearchPath: boolean
}

async function schemasWith(client: pg.Client, table: string): Promise<string[]> {
  const { rows } = await client.query<{ name: string }>(
    'SELECT schemaname AS name FROM pg_tables WHERE tablename = $1',
    [table],
  )
  return rows.map(({ name }) => name)
}

/** Lists a schema's tables, without those of an extension such as PostGIS. */
async function tablesIn(client: pg.Client, schema: string): Promise<string[]> {
  const { rows } = await client.query<{ name: string }>(
    `SELECT relname AS name FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
     WHERE nspname = $1 AND relkind IN ('r', 'p') AND NOT EXISTS (
       SELECT FROM pg_depend WHERE classid = c.tableoid AND objid = c.oid AND deptype = 'e')`,
    [schema],
  )
  return rows.map(({ name }) => name)
}

async function setSearchPath(client: pg.Client, name: string): Promise<void> {
  await client.query(`SET LOCAL search_path = ${pg.escapeIdentifier(name)}`)
}

async function appliedIn(client: pg.Client, schema: string): Promise<string[]> {
  if (!(await schemasWith(client, '_prisma_migrations')).includes(schema)) return []
  await setSearchPath(client, schema)
  return (await client.query<{ name: string }>(APPLIED_MIGRATIONS)).rows.map(({ name }) => name)
}

/**
 * Throws if the tables in `found` are ours from release 0.1.0, which ignored `?schema=`. Following
 * the URL would then open an empty database. Such tables have only the first migration, or the
 * comment that an upgrade gave them. Tables with neither belong to another installation.
 */
async function refuseIfIgnored(client: pg.Client, asked: string, found: string): Promise<void> {
  const applied = await appliedIn(client, found)
  const { rowCount: isMarked } = await client.query(
    `SELECT WHERE obj_description('"SealingKey"'::regclass, 'pg_class') = $1`,
    [`Also used for ?schema=${asked}`],
  )
  if (applied.join() === '0001_init' || isMarked)
    throw new OperatorError(
      `DATABASE_URL: remove ?schema=${asked} from it. Release 0.1.0 ignored that, and put your tables in the schema "${found}".`,
    )
}

async function findSchema(client: pg.Client, asked?: string): Promise<Schema> {
  const { rows } = await client.query<{ path: string[]; all: string[] }>(
    'SELECT current_schemas(false)::text[] AS path, array(SELECT nspname::text FROM pg_namespace) AS all',
  )
  const { path = [], all = [] } = rows[0] ?? {}
  const installed = await schemasWith(client, 'SealingKey')
  const found = path.find((name) => installed.includes(name))
  const byDefault = found ?? path[0]
  if (asked && found && !installed.includes(asked)) await refuseIfIgnored(client, asked, found)
  const name = asked ?? byDefault ?? 'public'
  return { name, exists: all.includes(name), onSearchPath: name === byDefault }
}

/** Looks for a migration that is left. With `apply`, takes the lock first and applies it. */
async function step(
  client: pg.Client,
  asked: string | undefined,
  { apply, ...options }: OpenOptions & { apply: boolean },
): Promise<Schema & { pending: boolean }> {
  // Each statement must see what the last holder of the lock has committed.
  await client.query('BEGIN ISOLATION LEVEL READ COMMITTED')
  if (apply)
    await client.query(
      `SET LOCAL lock_timeout = '${LOCK_TIMEOUT}'; SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`,
    )
  const schema = await findSchema(client, asked)
  refuseIfForeign(await tablesIn(client, schema.name), options)
  const applied = await appliedIn(client, schema.name)
  const migration = nextMigration('postgresql', applied, options.mayBeNewer)
  if (migration && apply) {
    if (!schema.exists) await client.query(`CREATE SCHEMA ${pg.escapeIdentifier(schema.name)}`)
    await setSearchPath(client, schema.name)
    await client.query(migration.sql).catch((error: pg.DatabaseError) => {
      const explained = error.code === LOCK_NOT_AVAILABLE || error.code === NO_PRIVILEGE
      throw explained ? error : migrationFailed(migration, error)
    })
  }
  await client.query('COMMIT')
  return { ...schema, pending: migration !== undefined }
}

/** Applies the migrations that are left. If there are none, it only reads, and takes no lock. */
export async function migrate(
  client: pg.Client,
  asked: string | undefined,
  options: OpenOptions,
): Promise<Schema> {
  try {
    for (;;) {
      const schema = await step(client, asked, { ...options, apply: false })
      if (!schema.pending) return schema
      await step(client, asked, { ...options, apply: true })
    }
  } catch (error) {
    const { code } = error as { code?: string }
    if (code === LOCK_NOT_AVAILABLE) {
      throw new OperatorError(
        'Another process has held the migration lock for two minutes. If none is migrating, restart PgBouncer or end the session that pg_locks names.',
      )
    }
    if (code === NO_PRIVILEGE)
      throw new OperatorError(
        `DATABASE_URL: its user must be allowed to create the tables, or own them (${messageOf(error)}).`,
      )
    throw error
  }
}
