// An app's own tables may use any type that Prisma has, so our adapter is compared with Prisma's.
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3'
import Sqlite from 'better-sqlite3'
import { beforeEach, expect, test } from 'vitest'
import { createAdapter } from '~/db/sqlite/adapter'

const VALUES = [
  ['TEXT', 'string', ['', '007', "O'Neil 李雷"]],
  ['VARCHAR(20)', 'string', ['short']],
  ['INTEGER', 'int', [0, -7, '12', 2.5]],
  ['BIGINT', 'bigint', ['9007199254740993', '-1', 5n]],
  ['REAL', 'float', [1.5, '2.25', 3]],
  ['DECIMAL', 'decimal', ['19.99', '20']],
  ['BOOLEAN', 'boolean', [true, false]],
  ['DATETIME', 'datetime', [new Date(0), '2024-03-25T14:30:00.123+02:00', 1711376400000]],
  ['BLOB', 'bytes', ['AAEC/w==', new Uint8Array([1, 2])]],
  ['JSONB', 'json', ['{"a":[1]}', '12']],
]

let adapters
beforeEach(async () => {
  const factories = [createAdapter(new Sqlite()), new PrismaBetterSqlite3({ url: ':memory:' })]
  adapters = await Promise.all(factories.map((factory) => factory.connect()))
})

async function expectSame(method, sql, args = [], scalarType = 'string') {
  const query = { sql, args, argTypes: args.map(() => ({ scalarType, arity: 'scalar' })) }
  const [ours, theirs] = await Promise.all(
    adapters.map((adapter) => adapter[method](query).catch((error) => error.cause)),
  )
  expect(theirs).toEqual(ours.kind ? expect.objectContaining(ours) : ours)
  return ours
}

test.each(VALUES)('a column of %s is written and read alike', async (declared, type, values) => {
  await expectSame('executeRaw', `CREATE TABLE t (v ${declared})`)
  for (const value of [null, ...values])
    expect(await expectSame('executeRaw', 'INSERT INTO t VALUES (?)', [value], type)).toBe(1)
  const { rows } = await expectSame('queryRaw', 'SELECT v, quote(v), count(*) OVER (), 0.5 FROM t')
  expect(rows).toHaveLength(values.length + 1)
  for (const value of values)
    await expectSame('queryRaw', 'DELETE FROM t WHERE v = ? RETURNING v', [value], type)
})

test.each([
  ["INSERT INTO t VALUES (1, 'x', 'y', NULL)", 'UniqueConstraintViolation'],
  ["INSERT INTO t VALUES (2, 'a', 'b', NULL)", 'UniqueConstraintViolation'],
  ["INSERT INTO t VALUES (2, NULL, 'b', NULL)", 'NullConstraintViolation'],
  ["INSERT INTO t VALUES (2, 'x', 'y', 9)", 'ForeignKeyConstraintViolation'],
  ['SELECT * FROM main.missing', 'TableDoesNotExist'],
  ['SELECT t.missing FROM t', 'ColumnNotFound'],
  ['INSERT INTO t (missing) VALUES (1)', 'ColumnNotFound'],
  ['SELEKT', 'sqlite'],
])('%s fails alike', async (sql, kind) => {
  for (const adapter of adapters)
    await adapter.executeScript(`
      CREATE TABLE t (id INTEGER PRIMARY KEY, a NOT NULL, b, parent REFERENCES t, UNIQUE (a, b));
      INSERT INTO t VALUES (1, 'a', 'b', NULL)`)
  expect(await expectSame('queryRaw', sql)).toMatchObject({ kind })
})
