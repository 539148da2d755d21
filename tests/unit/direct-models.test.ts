import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import directModels from '~/db/direct-models.json'
import { findNotPlain } from '../../scripts/direct-models.js'
import { readSchema } from '../../scripts/schema.js'

const schema = readSchema()
const models = Object.keys(directModels)
const ENUMS = 'enum Plan {\n free\n}\nenum Mapped {\n free @map("FREE")\n}\n'
const withLine = (model, line) =>
  findNotPlain(ENUMS + schema.replace(`model ${model} {`, `$&\n  ${line}`), models)

test.each([
  ['prefs Json?', 'User.prefs has Json'],
  ['prefs Json @default("{}")', 'User.prefs has Json'],
  ['credit Decimal', 'User.credit has Decimal'],
  ['photo Bytes?', 'User.photo has Bytes'],
  ['plan Mapped', 'User.plan has Mapped'],
  ['nick String? @map("nick_name")', 'User.nick has @map'],
  [
    'changed DateTime @default(now()) @updatedAt',
    'User.changed has @default(now()) and @updatedAt',
  ],
  ['key String @unique @default(uuid())', 'User.key has @default(uuid())'],
  ['@@map("users")', 'User has @@map'],
])('a model that is read without Prisma cannot have %s', (line, fault) => {
  expect(withLine('User', line)).toEqual([fault])
  expect(withLine('Passkey', line)).toEqual([])
})

test.each([
  'nick String? @unique',
  'plan Plan @default(free)',
  'credit Int @default(0) // not Json, and no @map',
  'url String @default("https://a@b/}")',
  'keys Passkey[]',
])('it can have %s', (line) => {
  expect(withLine('User', line)).toEqual([])
})

test('direct SQL names exactly the listed models', () => {
  const sources = readdirSync('app', { recursive: true })
    .filter((file) => /\.ts$/.test(file) && !file.includes('generated'))
    .map((file) => readFileSync(`app/${file}`, 'utf8'))
    .join('\n')
  const named = sources
    .match(/(?<![.\w])sql`[^`]*`/g)
    .flatMap((text) => text.match(/(?<=(FROM|JOIN|UPDATE|INTO) ")\w+/g) ?? [])
  const typed = sources.match(/(?<=\b(insert|insertAll|findBy|findAllBy|update)\(\s*tx,\s*')\w+/g)
  expect(new Set([...named, ...typed])).toEqual(new Set(models))
})
