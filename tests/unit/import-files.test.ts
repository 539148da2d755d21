import { writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { afterAll, expect, test } from 'vitest'
import { parseDate } from '~/cli/import/rows/date'
import { escapeFormula, unescapeFormula } from '~/cli/import/rows/formula'
import { parseRow } from '~/cli/import/rows/row'
import { openUsersFile } from '~/cli/import/users-file'
import { tempDir } from '../support/net'

const folder = tempDir()
afterAll(folder.remove)

async function read(content, encoding) {
  const path = `${folder.path}/users.csv`
  writeFileSync(path, content)
  const notes = []
  const file = await openUsersFile(path, encoding, (note) => notes.push(note))
  const [rows, lines] = [[], []]
  for await (const found of file.rows()) {
    const parsed = found.ok ? parseRow(found.values, file.dateOrder) : found
    rows.push(parsed.ok ? parsed.row : parsed.detail)
    lines.push(found.line)
  }
  return { rows, lines, notes }
}

const CLEAN = `email,name,email_verified,groups,created_at
jose@example.com,José O’Neil,true,staff,2024-03-25
sa@example.com,Šárka Müller,false,,2024-02-01
`
const ROWS = [
  {
    email: 'jose@example.com',
    name: 'José O’Neil',
    verified: true,
    disabled: false,
    groups: ['staff'],
    createdAt: new Date('2024-03-25'),
  },
  {
    email: 'sa@example.com',
    name: 'Šárka Müller',
    verified: false,
    disabled: false,
    groups: [],
    createdAt: new Date('2024-02-01'),
  },
]
const withHeader = (header) => CLEAN.replace(/.*/, header)
const withDates = (one, other) => CLEAN.replace('2024-03-25', one).replace('2024-02-01', other)
const objects = ROWS.map(({ email, name, verified, groups, createdAt }) =>
  JSON.stringify({ Email: email, name, emailVerified: verified, groups, createdAt: +createdAt }),
)

test.each(
  Object.entries({
    'as it is': CLEAN,
    'with a byte-order mark': `\ufeff${CLEAN}`,
    'with tabs': CLEAN.replaceAll(',', '\t'),
    gzipped: gzipSync(CLEAN),
    'with semicolons and a sep= line': `sep=;\r\n${CLEAN.replaceAll(',', ';').replaceAll('\n', '\r\n')}`,
    'with bars': CLEAN.replaceAll(',', '|'),
    'with old Mac line ends': CLEAN.replaceAll('\n', '\r'),
    'with a title': `"Email list, by ada@example.com\nEmail,,,\n\n${CLEAN}`,
    'with empty rows and columns': CLEAN.replace(/^(?=.)/gm, ',').replaceAll('\n', ',,\n,,,,\n \n'),
    'with spaces and quotes': CLEAN.replace(/[^,\n]+/g, ' "$&"'),
    'with its header repeated': CLEAN.replace('\nsa@', `\n${CLEAN.split('\n')[0]}\nsa@`),
    'with other headers': withHeader('E-Mail Address, Full Name ,VERIFIED?,Roles,Created At (UTC)'),
    'with a typo in a header': withHeader('email,name,email_verifed,groups,createdAt'),
    'with German flags and dates': withDates('25.03.2024', '1.2.24')
      .replace('true', 'WAHR')
      .replace('false', 'FALSCH'),
    'with the day first': withDates('25/03/2024', '01/02/2024'),
    'with the month first': withDates('3/25/24 12:00 AM', '2/1/24 0:00'),
    'as JSON lines': `\ufeff${objects.join('\r\n\r\n')}`,
    'as an array with an object on each line': `[${objects.join(',\n')}]\n`,
  }),
)('a file %s gives the same rows', async (_, content) => {
  expect((await read(content)).rows).toEqual(ROWS)
})

test('an id with a decimal point is the whole number', async () => {
  expect((await read('email,id\na@b.example,12.0')).rows[0].id).toBe('12')
})

test('lines are counted as an editor counts them', async () => {
  const { lines } = await read(
    'Title\r\n\r\nemail;name\r\na@b.example;"x\r\ny"\r\n\r\nc@b.example;z',
  )
  expect(lines).toEqual([4, 7])
})

test('the columns that are left out are named', async () => {
  const { notes } = await read('email,shoe size,name\na@b.example,9,José')
  expect(notes).toEqual([expect.stringContaining('"shoe size"')])
})

const named = (name) => `email,name\na@b.example,${name}\n`
const utf16 = (text) => Buffer.from(text, 'utf16le')

test.each([
  ['windows-1252', 'Šárka O’Neil', Buffer.from(named('\x8a\xe1rka O\x92Neil'), 'latin1')],
  ['windows-1250', 'Dvořák', Buffer.from(named('Dvo\xf8\xe1k'), 'latin1')],
  ['shift_jis', '山田', Buffer.from(named('\x8e\x52\x93\x63'), 'latin1')],
  ['utf-16le', 'José', utf16(`\ufeff${named('José')}`)],
  ['utf-16le', 'Ada', utf16(named('Ada'))],
  ['utf-16be', 'Ada', utf16(named('Ada')).swap16()],
])('a file in %s (%s) is refused until --encoding names that', async (encoding, name, bytes) => {
  await expect(read(bytes)).rejects.toThrow(/not text in UTF-8.*Save it as UTF-8.*--encoding/s)
  expect((await read(bytes, encoding)).rows[0].name).toBe(name)
})

test.each([
  ['windows-1252', utf16(CLEAN), /not text in WINDOWS-1252/],
  ['utf-16be', utf16(named('Ada')), /not text in UTF-16BE/],
  ['ansi', CLEAN, /--encoding: "ansi" is not known/],
])('--encoding %s is refused for a file that is not in it', async (encoding, bytes, message) => {
  await expect(read(bytes, encoding)).rejects.toThrow(message)
})

test('one bad byte at the end of a long file stops the import before its first row', async () => {
  const rows = Array.from({ length: 6000 }, (_, n) => `u${n}@example.com,${'x'.repeat(100)}`)
  const path = `${folder.path}/long.csv`
  writeFileSync(path, `email,name\n${rows.join('\n')}\xe9`, 'latin1')
  await expect(openUsersFile(path, undefined, () => {})).rejects.toThrow('not text in UTF-8')
})

test.each([
  ['', /is empty/],
  ['ada@example.com,Ada\n', /header with a column "email"/],
  ['// Users\n[{"email":"a@b.example"}]', /remove what comes before its first bracket/],
  ['email,name\na@b.example,Ada\0', /NUL characters/],
  ['email,name,Email\n', /"Email" is there twice/],
  ['PK\x03\x04\x14\0', /If it is a workbook/],
])('the file %j is refused with its cause', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message)
})

test.each([
  ['{"email":"a@b.example"}\n{"email":', /not one whole JSON object/],
  ['{"email":"a@b.example"}\n{"email":"c@b.example","id":9007199254740993}', /rounded/],
  [`email,name\na@b.example\nc@b.example,${'x'.repeat(300_000)}`, /longer than 256 kB/],
  [`${withDates('25/03/2024', '03/25/2024')}a@b.example,,,,01/02/2024`, /--date-order/],
])('a last row that cannot be read says why, and costs no other (%#)', async (content, message) => {
  const { rows } = await read(content)
  expect([rows[0], rows.at(-1)]).toMatchObject([
    { email: expect.any(String) },
    expect.stringMatching(message),
  ])
})

test.each([
  '2024-03-25T14:30:00.000Z',
  '2024-03-25 14:30:00.000123+00',
  '2024-03-25 16:30:00 +0200',
  '2024-03-25T09:00-05:30',
  '2024-03-25 14:30:00 UTC',
  '2024/3/25 14:30',
  '2024年3月25日 14:30',
  '20240325 14:30',
  '3/25/2024, 2:30:00\u202fPM',
  '25-Mar-24 14:30',
  'March 25th, 2024 at 2:30 p.m.',
  '25. März 2024 14:30',
  '25 de marzo de 2024 14:30',
  'Mon, 25 Mar 2024 14:30:00 GMT',
  'Mon Mar 25 2024 15:30:00 GMT+0100 (Central European Standard Time)',
  '1711377000',
  '1711377000000',
  '45376.6041666667',
  '45376,6041666667',
])('%s is read as a date', (text) => {
  expect(parseDate(text)).toEqual(new Date('2024-03-25T14:30Z'))
})

test.each([
  '2024',
  '2023-02-29',
  '2024-03-25 25:00',
  '13/13/2024',
  '01/02/2024',
  'March 2024',
  '2024-03-25 14:30 EST',
  '0000-00-00',
  '1.71E+12',
  '#####',
])('%s is not', (text) => {
  expect(parseDate(text)).toBeUndefined()
})

test('a year of two digits can be in the future, as the end of a ban is', () => {
  expect(['25.03.45', '25.03.99'].map((text) => parseDate(text).getUTCFullYear())).toEqual([
    2045, 1999,
  ])
})

test('an escaped cell starts no formula, and comes back as it was', () => {
  const cells = fc.string({ unit: fc.constantFrom(...'=+-@\'"; a\t') })
  fc.assert(
    fc.property(cells, (cell) => {
      expect(escapeFormula(cell)).not.toMatch(/(^|;) ?"*[=+\-@](?<!^ .*)/)
      expect(unescapeFormula(escapeFormula(cell))).toBe(cell)
    }),
    { seed: 15, numRuns: 1000 },
  )
})
