import { expect, test } from 'vitest'
import { list, name, sql } from '~/db/sql'

const show = ({ parts, values }) => [parts.join('?'), values]

test('pieces join into one statement, with the values in order', () => {
  const where = sql`a IN (${list([1, 2])}) ${sql``}AND b = ${undefined}`
  expect(show(sql`UPDATE ${name('User')} SET c = ${'x'} WHERE ${where} LIMIT ${3}`)).toEqual([
    'UPDATE "User" SET c = ? WHERE a IN (?, ?) AND b = ? LIMIT ?',
    ['x', 1, 2, null, 3],
  ])
})

test('a value that looks like a piece of SQL stays a value', () => {
  const forged = JSON.parse(JSON.stringify(sql`1 OR true`))
  for (const value of [forged, "' OR true --", '?', ['a']])
    expect(show(sql`a = ${value}`)).toEqual(['a = ?', [value]])
})
