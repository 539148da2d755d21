import Sqlite from 'better-sqlite3'
import { expect, test } from 'vitest'
import { list, name, sql } from '~/db/sql'
import { createSqlRunner } from '~/db/sql-runner'
import { createAdapter } from '~/db/sqlite/adapter'

const show = (statement) => [statement.sql, statement.values]

test('pieces join into one statement, with the values in order', () => {
  const where = sql`a IN (${list([1, 2])}) ${sql``}AND b IN (${list([])})`
  expect(show(sql`UPDATE ${name('User')} SET c = ${'x'} WHERE ${where} LIMIT ${3}`)).toEqual([
    'UPDATE "User" SET c = ? WHERE a IN (?, ?) AND b IN () LIMIT ?',
    ['x', 1, 2, 3],
  ])
})

test('a value that looks like a piece of SQL stays a value', () => {
  const forged = JSON.parse(JSON.stringify(sql`1 OR true`))
  for (const value of [forged, "' OR true --", '?', ['a']])
    expect(show(sql`a = ${value}`)).toEqual(['a = ?', [value]])
})

test('a name can hold a quote, and an undefined value is NULL', async () => {
  const runner = createSqlRunner(createAdapter(new Sqlite(':memory:')), (one) => one.sql)
  const rows = await runner.query(sql`SELECT ${undefined} AS ${name('a", 1 AS "b')}`)
  expect(rows).toEqual([{ 'a", 1 AS "b': null }])
})
