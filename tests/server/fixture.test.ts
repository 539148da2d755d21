// tests/fixtures has a dump of a used database, and what its owner would know. Never edit either:
// every later release must open it whole.
import { readFileSync } from 'node:fs'
import Sqlite from 'better-sqlite3'
import { URI } from 'otpauth'
import { expect, inject, onTestFinished, test } from 'vitest'
import { startApp } from '../support/app'
import { freeze, thaw } from '../support/clock'
import { NEW_PASSWORD } from '../support/driver'
import { newPasskey } from '../support/factors'
import { tempDir } from '../support/net'
import { createDatabase, sql } from '../support/services'

const dump = readFileSync('tests/fixtures/used-0001.sql', 'utf8')
const known = JSON.parse(readFileSync('tests/fixtures/used-0001.json', 'utf8'))

async function restore() {
  const postgresql = inject('postgresql')
  if (!postgresql) {
    const folder = tempDir()
    onTestFinished(folder.remove)
    new Sqlite(`${folder.path}/used.db`).exec(dump).close()
    return `file:${folder.path}/used.db`
  }
  const url = await createDatabase(postgresql)
  const record = /CREATE TABLE _prisma_migrations[^;]*;/
    .exec(dump)[0]
    .replaceAll('DATETIME', 'TIMESTAMPTZ')
  const schema = readFileSync('prisma/postgresql/migrations/0001_init/migration.sql', 'utf8')
  await sql(url, [record, schema, ...dump.match(/^INSERT .*/gm)].join('\n'))
  return url
}

test('a used database opens whole: accounts, sessions, factors, codes, budgets and waiting mail', async () => {
  freeze(known.at)
  onTestFinished(thaw)
  const app = await startApp({
    DATABASE_URL: await restore(),
    APP_SECRET: known.secret,
    APP_URL: 'http://localhost',
  })
  const browser = (cookies) => Object.assign(app.client(), { cookies: new Map(cookies) })
  const { ada, signup } = known

  const account = JSON.parse((await browser(ada.cookies).post('/account/export.json')).html)
  expect(account).toMatchObject(ada.export)
  expect(account.activity.filter(({ id }) => ada.activity.includes(id))).toHaveLength(
    ada.activity.length,
  )
  for (const code of [
    URI.parse(ada.authenticator).generate({ timestamp: known.at }),
    ada.recoveryCode,
  ]) {
    expect((await (await app.logIn(ada.export.email, ada.password)).submit({ code })).path).toBe(
      '/account',
    )
  }
  expect((await newPasskey('http://localhost', ada.passkey).signIn(app.client())).path).toBe(
    '/account',
  )

  expect((await browser(signup.cookies).post(signup.page, { code: '000000' })).text).toContain(
    '2 tries left',
  )
  expect((await browser(signup.cookies).post(signup.page, { code: signup.code })).path).toBe(
    '/onboarding',
  )
  expect((await browser(known.grant).fill('/onboarding', { password: NEW_PASSWORD })).path).toBe(
    '/account/name',
  )
  expect((await app.client().fill(known.undoLink, { password: NEW_PASSWORD })).text).toContain(
    'bob@example.com',
  )
  expect((await app.mail('waiting@example.com')).code).toBeDefined()
  expect((await app.mails('ada@xn--bcher-kva.example')).length).toBeGreaterThan(3)
})
