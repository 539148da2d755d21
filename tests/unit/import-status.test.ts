import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { inSortedBatches } from '~/cli/import/batches'
import { parseRule } from '~/cli/import/rows/status-rules'
import { readJson } from '~/cli/import/formats/json'
import { firebaseCsvRow } from '../support/exports'
import { read, table } from '../support/import-file'

const [PAST, FUTURE] = ['2020-01-01 00:00:00+00', '2124-01-01 00:00:00+00']

test.each([
  ['Active', { x: 'active', '': 'disabled', NULL: 'disabled', no: 'disabled', maybe: 'rejected' }],
  ['disabled,blocked', { '0,0': 'active', '0,1': 'disabled', '1,': 'disabled' }],
  ['is_active,enabled', { '1,1': 'active', '1,0': 'disabled' }],
  [
    'banned_until',
    {
      [PAST]: 'active',
      [FUTURE]: 'disabled',
      infinity: 'disabled',
      '': 'active',
      soon: 'rejected',
    },
  ],
  [
    'deleted_at',
    { [PAST]: 'deleted', NULL: 'active', '0000-00-00 00:00:00': 'active', '?': 'rejected' },
  ],
  [
    'banned,banReason,banExpires',
    {
      [`t,spam,${PAST}`]: 'active',
      [`t,spam,${FUTURE}`]: 'disabled',
      't,,': 'disabled',
      '1,,1577836800': 'active',
      '1,,4859740800000': 'disabled',
      '1,,later': 'rejected',
    },
  ],
  ['disabled,banned,ban_expires', { [`t,t,${PAST}`]: 'disabled' }],
  [
    'LockoutEnabled,LockoutEnd',
    {
      '1,NULL': 'active',
      [`1,${PAST}`]: 'active',
      [`1,${FUTURE}`]: 'disabled',
      [`0,${FUTURE}`]: 'active',
    },
  ],
  ['sub,UserStatus', { 'a,FORCE_CHANGE_PASSWORD': 'active', 'b,Archived': 'disabled' }],
  ['isAnonymous', { 1: 'deleted', 0: 'active', '': 'active' }],
  ['is_guest,deleted_at', { 't,': 'deleted', 'f,': 'active' }],
])('the columns %s say who is kept out', async (header, cases) => {
  expect((await read(table(header, ...Object.keys(cases)))).states).toEqual(Object.values(cases))
})

describe('a column that we do not know', () => {
  test.each([
    ['suspended', 'yes'],
    ['is_deleted', '1'],
    ['isbanned', 'true'],
    ['locked_at', PAST],
    ['lockedUntil', FUTURE],
    ['DeactivatedOn', PAST],
    ['archived', 'x'],
    ['guest', 't'],
    ['user_type', 'anonymous'],
    ['Gesperrt', 'ja'],
    ['status', 'pending'],
    ['account_status', '3'],
    ['state', 'banned'],
    ['billing_status', 'suspended'],
    ['is_approved', 'false'],
    ['user_enabled', ''],
    ['can_login', '0'],
    ['metadata', '"{""banned"":true}"'],
  ])('stops the import if it is %s, with %s', async (column, cell) => {
    await expect(read(table(column, cell))).rejects.toThrow(
      new RegExp(`"${column}.*line 2.*--disabled-if.*--ignore-column`, 's'),
    )
    expect((await read(table(column, cell), { ignoredColumns: [column] })).states).toEqual([
      'active',
    ])
  })

  test.each([
    ['suspended', 'false'],
    ['locked_at', 'NULL'],
    ['status', 'Active'],
    ['state', 'Texas'],
    ['marital_status', 'single'],
    ['newsletter_enabled', 'no'],
    ['last_active_at', ''],
    ['failed_lock_count', '3'],
    ['bank', 'First Urban'],
    ['clock', '24h'],
  ])('does not if it is %s, with %s', async (column, cell) => {
    expect((await read(table(column, cell))).states).toEqual(['active'])
  })

  test('is found in the last of many objects, and in what a source reads', async () => {
    const many = Array.from({ length: 500 }, (_, n) => ({ email: `u${n}@example.com` }))
    const last = { email: 'a@example.com', suspended: true }
    await expect(read(JSON.stringify([...many, last]))).rejects.toThrow('"suspended"')
    const claims = { localId: 'a', email: 'a@example.com', customAttributes: '{"banned":true}' }
    await expect(read(JSON.stringify({ users: [claims] }))).rejects.toThrow(
      'customAttributes.banned',
    )
    const rules = [parseRule('disabled-if', 'customAttributes.banned')]
    expect((await read(JSON.stringify({ users: [claims] }), { rules })).states).toEqual([
      'disabled',
    ])
  })

  const statuses = table('status', 'active', 'Trial', 'banned', 'suspended')
  const withRules = (...rules) =>
    read(statuses, { rules: rules.map((rule) => parseRule(...rule.split(' '))) })

  test('means what the operator says', async () => {
    expect((await withRules('disabled-unless status=active,trial')).states).toEqual([
      'active',
      'active',
      'disabled',
      'disabled',
    ])
    const { states } = await withRules('disabled-if status=suspended', 'deleted-if status=banned')
    expect(states).toEqual(['active', 'active', 'deleted', 'disabled'])
  })

  test('is asked about again if a rule misses a value, or has a typo', async () => {
    await expect(withRules('disabled-if status=banned')).rejects.toThrow(/has "suspended" in 1 /)
    await expect(withRules('disabled-if status=baned')).rejects.toThrow(/no row has "baned"/)
    await expect(withRules('disabled-if stats')).rejects.toThrow(/no row has a column "stats"/)
  })
})

test("a Keycloak user with nothing but a group is recognised by that group's path", async () => {
  const users = [{ email: 'a@example.com', enabled: true, groups: ['/staff'] }]
  expect((await read(JSON.stringify({ users }))).rows).toMatchObject([{ groups: ['staff'] }])
})

test('a name is made of the parts that are not NULL', async () => {
  const { rows } = await read(table('first_name,last_name', 'NULL,NULL', 'Cher,NULL', '\\N,Null'))
  expect(rows.map(({ name }) => name)).toEqual([null, 'Cher', 'Null'])
})

test('a user field keeps its column, even if that is named like a new one of ours', async () => {
  const valuesOf = async (content) => {
    const { file } = await read(content, {}, ['phone'])
    for await (const { values } of file.rows()) return values
  }
  expect(await valuesOf(table('phone', '1'))).toEqual({
    email: 'u0@example.com',
    'fields.phone': '1',
  })
  expect(await valuesOf(table('phone,fields.phone', '1,2'))).toMatchObject({
    phone: '1',
    'fields.phone': '2',
  })
})

test("a row of Firebase's CSV whose columns have moved is rejected", async () => {
  const moved =
    firebaseCsvRow('b', 'b@example.com', { 5: 'L, Ben', 26: true }) +
    firebaseCsvRow('c', 'c@example.com', { 27: '{"a":1,"banned":true}' })
  expect((await read(firebaseCsvRow('a', 'a@example.com') + moved)).states).toEqual([
    'active',
    'rejected',
    'rejected',
  ])
})

describe('a file past a limit', () => {
  const MANY = 1_000_000
  const GOOD = '{"email":"a@example.com"}'
  const nested = `{"email":"b@example.com","a":${'['.repeat(50_000)}${']'.repeat(50_000)}}`
  const wide = Object.fromEntries(Array.from({ length: 10_000 }, (_, n) => [`c${n}`, 1]))

  test.each([
    ['commas', ','.repeat(MANY), /line 1 is longer than 256 kB/],
    ['NULs', '\0'.repeat(MANY), /not text in UTF-8/],
    ['columns', `email,${Object.keys(wide)}\na@example.com`, /line 1 has 10001 columns.*1000/],
    ['depth', `{"users":[${GOOD},\n${nested}]}`, /line 2: .*32 levels/],
    ['endless text', `[${GOOD},\n{"a":"${'x'.repeat(31_000_000)}`, /line 2: .*30 MB/],
    ['endless list', `{"a":[${'1,'.repeat(2_100_000)}`, /line 1: .*a million values/],
    ['missing end', `{"users":[${GOOD},\n{"email":"b@ex`, /line 2: .*cut off/],
    ['missing comma', `[${GOOD},\n${GOOD}\n${GOOD}]`, /line 3: The JSON is not valid.*','/],
    ['half of gzip', gzipSync(table('name', 'Ada')).subarray(0, 30), /cannot be read/],
  ])('is refused for its %s', async (_, content, message) => {
    await expect(read(content)).rejects.toThrow(message)
  })

  test.each([
    ['commas', `email\na@example.com\n${','.repeat(MANY)}`, /^line 3: .*256 kB/],
    [
      'commas between line breaks',
      `email\na@example.com\n${`"\n"${','.repeat(999)}`.repeat(1000)}`,
      /^line 3: .*256 kB/,
    ],
    ['letters', `${GOOD}\n${'x'.repeat(MANY)}`, /^line 2: .*256 kB/],
    ['keys', `${GOOD}\n${JSON.stringify(wide)}`, /^line 2: .*10000 keys.*1000/],
    ['depth', `${GOOD}\n${nested}`, /^line 2: .*32 levels/],
    ['a long object', `{"users":[${GOOD},\n{"a":"${'x'.repeat(MANY)}"}]}`, /^line 2: .*256 kB/],
  ])('loses only the row with too many %s', async (_, content, message) => {
    expect((await read(content)).rows).toMatchObject([
      { email: 'a@example.com' },
      expect.stringMatching(message),
    ])
  })

  test.each(['created_at', 'email_verified', 'groups', 'totp_secret'])(
    'has a result for a cell %s that is just within it',
    async (column) => {
      const cells = [' ', '='].map((filler, n) => `a${filler.repeat(250_000)}${n}`)
      const state = /^(groups|totp)/.test(column) ? 'active' : 'rejected'
      expect((await read(table(column, ...cells))).states).toEqual([state, state])
    },
  )

  test('names thirty columns that are not imported, and no more', async () => {
    const { notes } = await read(table(Object.keys(wide).slice(0, 900).join(), ''))
    expect(notes).toEqual([expect.stringMatching(/"c29", and more\.$/)])
  })
})

test('a user in an array is kept, even with a key that is named like a list of users', async () => {
  const users = [
    { email: 'a@example.com', users: [] },
    { email: 'b@example.com', data: [{}] },
  ]
  expect((await read(JSON.stringify(users))).rows).toMatchObject(
    users.map(({ email }) => ({ email })),
  )
})

test('a JSON document gives its users, however it is wrapped, laid out and cut into pieces', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'{}[]",:\\\n aé') })
  const user = fc.record({
    email: text,
    more: fc.oneof(text, fc.array(fc.record({ users: fc.array(text) }))),
  })
  const wrappers = [
    (users) => users,
    (users) => ({ users }),
    (users) => (users.length > 0 ? { email: 'exporter@example.com', users } : []),
    (data) => ({ data, total_count: 1 }),
    (Users) => ({ before: [{ a: '[' }], Users, after: { users: [{}] } }),
    (users) => [{ realm: 'r', users: users.slice(0, 1), federatedUsers: users.slice(1) }],
  ]
  const cases = [
    fc.array(user),
    fc.constantFrom(...wrappers),
    fc.nat(2),
    fc.integer({ min: 1, max: 40 }),
  ]
  await fc.assert(
    fc.asyncProperty(...cases, async (users, wrap, indent, size) => {
      const pieces = JSON.stringify(wrap(users), null, indent).match(
        new RegExp(`.{1,${size}}`, 'gs'),
      )
      const found = []
      for await (const row of readJson(pieces, '')) found.push(row.record.cells)
      expect(found).toEqual(users.map(Object.values))
    }),
    { seed: 28, numRuns: 300 },
  )
})

test.each([0, 100, 50_000])(
  'batches have each row once, and windows keep the order of a file with %i bytes a row',
  async (size) => {
    const rows = Array.from({ length: 40_123 }, (_, line) => ({
      line,
      id: String((line * 7919) % 40_123),
    }))
    let read = 0
    async function* file() {
      for (const row of rows) yield (read++, row)
    }
    const windows = [[]]
    for await (const batch of inSortedBatches(
      file(),
      ({ id }) => id,
      () => read * size,
    )) {
      expect(batch.rows.length).toBeLessThanOrEqual(500)
      windows.at(-1).push(...batch.rows.map(({ line }) => line))
      if (batch.endsWindow) windows.push([])
    }
    expect(windows.flatMap((lines) => lines.sort((a, b) => a - b))).toEqual([...rows.keys()])
    expect(Math.max(...windows.map(({ length }) => length))).toBe(size > 100 ? 201 : 2000)
  },
)
