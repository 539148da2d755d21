import { createHash } from 'node:crypto'
import { readdirSync, readFileSync } from 'node:fs'
import { expect, inject, test } from 'vitest'
import { tables } from '~/db/copy'
import { readSchema } from '../../scripts/schema.js'
import { startApp, useApp } from '../support/app'
import { cli } from '../support/process'

const app = useApp()
const postgresql = !!inject('postgresql')
const query = (sql) => app.read((tx) => tx.$queryRawUnsafe(sql))

const types = postgresql
  ? {
      String: 'text',
      Int: 'integer',
      BigInt: 'bigint',
      DateTime: 'timestamp without time zone',
      Boolean: 'boolean',
      Float: 'double precision',
      Decimal: 'numeric',
      Json: 'jsonb',
      Bytes: 'bytea',
    }
  : {
      String: 'TEXT',
      Int: 'INTEGER',
      BigInt: 'BIGINT',
      DateTime: 'DATETIME',
      Boolean: 'BOOLEAN',
      Float: 'REAL',
      Decimal: 'DECIMAL',
      Json: 'JSONB',
      Bytes: 'BLOB',
    }

const COLUMNS = postgresql
  ? `SELECT table_name || '.' || column_name || ' ' || data_type || CASE is_nullable WHEN 'YES' THEN '?' ELSE '' END AS fact
     FROM information_schema.columns WHERE table_schema = 'public' AND table_name ~ '^[A-Z]'`
  : `SELECT t.name || '.' || c.name || ' ' || c.type || iif(c."notnull", '', '?') AS fact
     FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table' AND t.name GLOB '[A-Z]*'`
const INDEXES = postgresql
  ? `SELECT indexdef AS fact FROM pg_indexes WHERE schemaname = 'public' AND indexname NOT LIKE '%pkey'`
  : `SELECT sql AS fact FROM sqlite_master WHERE type = 'index' AND sql NOT NULL`
const CASCADES = postgresql
  ? `SELECT relname::text AS fact FROM pg_constraint JOIN pg_class c ON c.oid = conrelid WHERE confdeltype = 'c'`
  : `SELECT t.name AS fact FROM sqlite_master t, pragma_foreign_key_list(t.name) k WHERE k.on_delete = 'CASCADE'`

test('the migrations make exactly what schema.prisma describes', async () => {
  const expected = { columns: [], indexes: [], cascades: [], tables: [] }
  for (const [, model, body] of readSchema().matchAll(/^model (\w+) \{([^}]*)\}/gm)) {
    expected.tables.push(model[0].toLowerCase() + model.slice(1))
    for (const [, name, type, optional, rest] of body.matchAll(/^ +(\w+) +(\w+)(\??)(.*)/gm)) {
      if (types[type]) expected.columns.push(`${model}.${name} ${types[type]}${optional}`)
      if (rest.includes('@unique')) expected.indexes.push(`UNIQUE ${model}(${name})`)
      if (rest.includes('onDelete: Cascade')) expected.cascades.push(model)
    }
    for (const [, columns] of body.matchAll(/@@index\(\[(.*)\]\)/g))
      expected.indexes.push(`${model}(${columns})`)
    for (const [, columns] of body.matchAll(/@@unique\(\[(.*)\]\)/g))
      expected.indexes.push(`UNIQUE ${model}(${columns})`)
  }
  const facts = async (sql, tidy = String) =>
    (await query(sql)).map(({ fact }) => tidy(fact)).sort()
  expect(await facts(COLUMNS)).toEqual(expected.columns.sort())
  expect(
    await facts(INDEXES, (sql) =>
      sql.replace(/CREATE |INDEX \S+ ON |public\.| USING btree |"/g, ''),
    ),
  ).toEqual(expected.indexes.sort())
  expect(await facts(CASCADES)).toEqual(expected.cascades.sort())
  expect([...tables].sort()).toEqual(expected.tables.sort())
})

test('both engines have the same migrations', () => {
  const folders = (path) => readdirSync(path).filter((name) => name !== 'migration_lock.toml')
  expect(folders('prisma/postgresql/migrations')).toEqual(folders('prisma/migrations'))
})

test('a migration is recorded as Prisma records it', async () => {
  const [{ migration_name, checksum }] = await query(
    'SELECT migration_name, checksum FROM _prisma_migrations ORDER BY 1',
  )
  const file = `prisma/${postgresql ? 'postgresql/' : ''}migrations/${migration_name}/migration.sql`
  expect(checksum).toBe(createHash('sha256').update(readFileSync(file)).digest('hex'))
})

test('a database from a newer release is refused, untouched', async () => {
  const own = await startApp()
  await own.write(
    (tx) =>
      tx.$executeRaw`INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at) VALUES ('x', 'x', '9999_future', CURRENT_TIMESTAMP)`,
  )
  await own.server.stop()
  const bytes = () =>
    postgresql ? '' : readFileSync(`${own.env.DATA_DIR}/countersign.db`, 'latin1')
  const before = bytes()
  expect(await cli([], own.env)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/newer release.*9999_future/),
  })
  expect(bytes() === before).toBe(true)
})
