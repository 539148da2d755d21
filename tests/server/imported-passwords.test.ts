import { hashSync } from '@node-rs/bcrypt'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { listHashSamples } from '~/accounts/imported-hash-kinds'
import { DAY } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { BCRYPT, foreignHashes, importUsers, storedUser } from '../support/import'
import { cli } from '../support/process'

const app = useApp()
const OURS = /^\$argon2id\$v=19\$m=19456,t=2,p=1\$/

describe('a hash that another system made', () => {
  const accounts = foreignHashes.map((made) => ({ ...made, email: newAddress() }))
  beforeAll(async () => {
    const rows = accounts.map(({ email, hash }) => ({ email, hash, email_verified: true }))
    expect(await importUsers(app, rows)).toMatchObject({ code: 0 })
  })

  test.each(accounts)(
    '$system, $kind password: signs in and is replaced',
    async ({ email, password, hash, kind }) => {
      if (kind === 'plain') expect((await app.logIn(email, `x${password}`)).status).toBe(400)
      expect((await storedUser(app, email)).passwordHash).toBe(hash)
      expect((await app.logIn(email, password)).path).toBe('/account')
      expect((await storedUser(app, email)).passwordHash).toMatch(OURS)
      expect((await app.logIn(email, password.normalize('NFC'))).path).toBe('/account')
    },
  )

  test('is also the current password for a change, however its accents are typed', async () => {
    const { password, hash } = foreignHashes.find(({ kind }) => kind === 'decomposed')
    const email = newAddress()
    await importUsers(app, [{ email, hash, email_verified: true }])
    const { page, code, client } = await app.ask('/magic-link', email)
    await page.submit({ code })
    await client.fill('/account/password', {
      currentPassword: password.normalize('NFC'),
      password: NEW_PASSWORD,
    })
    expect((await app.logIn(email, NEW_PASSWORD)).path).toBe('/account')
  })
})

test.each([
  'plain text',
  '$argon2id$v=19$m=19456,t=2,p=1$cut',
  `$argon2id$v=19$m=19456,t=2,p=1$${'B'.repeat(13)}$${'B'.repeat(17)}`,
  `$argon2id$v=19$m=4000000000,t=2,p=1$${'A'.repeat(22)}$${'A'.repeat(43)}`,
  `$2b$31$${'.'.repeat(53)}`,
])('the stored hash %s is a wrong password', async (passwordHash) => {
  const own = await startApp()
  const { email } = await own.signUp()
  await own.write((tx) => tx.user.update({ where: { email }, data: { passwordHash } }))
  const [page, stranger] = [await own.logIn(email, passwordHash), await own.logIn(newAddress())]
  expect([page.status, page.text]).toEqual([400, stranger.text])
})

test('a wrong password for any address waits for the costliest hash of each imported kind', async () => {
  const own = await startApp()
  const { email } = await own.signUp()
  const imported = foreignHashes.filter(({ system }) => /Rails|Epic|PBKDF2$/.test(system))
  const rows = imported.map(({ hash }) => ({ email: newAddress(), hash, verified: true }))
  await importUsers(own, rows)
  const delay = vi.spyOn(own.server.app.hasher, 'delayWrongAnswer')
  await own.logIn(email, PASSWORD)
  for (const address of [email, newAddress(), rows[0].email]) await own.logIn(address, NEW_PASSWORD)
  const samples = [`$2b$12$${'.'.repeat(53)}`, `$pbkdf2-sha256$i=260000$AA$${'A'.repeat(43)}=`]
  expect(delay.mock.calls.map((call) => call[2].toSorted())).toEqual([samples, samples, samples])
})

test('a wrong password waits no longer for a hash that no account has any more', async () => {
  const own = await startApp()
  const django = foreignHashes.find(({ system }) => system.endsWith('PBKDF2'))
  const hashes = [hashSync(PASSWORD, 6), hashSync(PASSWORD, 4), django.hash]
  const rows = hashes.map((hash) => ({ email: newAddress(), hash, verified: true }))
  await importUsers(own, rows)
  await own.logIn(rows[0].email, PASSWORD)
  await own.logIn(rows[2].email, django.password)
  travel(2 * DAY)
  await own.restart()
  await expect
    .poll(async () => (await own.read(listHashSamples)).toSorted())
    .toEqual(['', `$2b$04$${'.'.repeat(53)}`])
})

describe('an address that is not marked verified', () => {
  async function unverified(more = {}) {
    const email = newAddress()
    await importUsers(app, [{ email, password_hash: BCRYPT.hash, ...more }])
    return email
  }
  const passwordWorks = async (email) =>
    (await app.logIn(email, BCRYPT.password)).path === '/account'

  test.each([
    ['its code', (page, { code }) => page.submit({ code })],
    ['its link', (page, { link }) => page.client.post(link)],
  ])(
    'gets no session for its password, and keeps it after %s in that browser',
    async (_, prove) => {
      const email = await unverified()
      expect((await app.logIn(email, NEW_PASSWORD)).status).toBe(400)
      const page = await app
        .client()
        .fill('/login?redirectTo=/account/name', { email, password: BCRYPT.password })
      expect(page.text).toContain('Your password is right')
      expect(await page.client.user()).toBeNull()
      expect((await prove(page, await app.mail(email))).path).toBe('/account/name')
      expect(await app.mails(email)).toHaveLength(1)
      expect(await passwordWorks(email)).toBe(true)
    },
  )

  const byCode = async (path, email) => {
    const { page, code } = await app.ask(path, email)
    return page.submit({ code })
  }
  test.each([
    ['a sign-in code', (email) => byCode('/magic-link', email)],
    [
      'a reset',
      async (email) => (await byCode('/forgot-password', email)).submit({ password: NEW_PASSWORD }),
    ],
    [
      "the link that the squatter's password caused",
      (email, { link }) => app.client().post(link, { email }),
    ],
  ])("loses its password when the inbox's owner comes by %s", async (_, comeByMail) => {
    const email = await unverified({ email_verified: false })
    const squatter = await app.logIn(email, BCRYPT.password)
    const mail = await app.mail(email)
    const owner = await comeByMail(email, mail)
    expect((await owner.client.user()).email).toBe(email)
    expect((await squatter.submit({ code: mail.code })).status).toBe(410)
    expect((await app.logIn(email, BCRYPT.password)).status).toBe(400)
    expect(await storedUser(app, email)).toMatchObject({ unverifiedSince: null })
  })

  test('is sent no code while it is disabled', async () => {
    const email = await unverified({ is_active: 0 })
    expect((await app.logIn(email, BCRYPT.password)).status).toBe(403)
    expect((await cli(['outbox', email, '--json'], app.env)).json()).toEqual([])
  })
})

test('a verified address keeps its password through a sign-in by mail', async () => {
  const email = newAddress()
  await importUsers(app, [{ email, password_hash: BCRYPT.hash, email_verified: true }])
  travel(DAY)
  const { page, code } = await app.ask('/magic-link', email)
  await page.submit({ code })
  expect((await app.logIn(email, BCRYPT.password)).path).toBe('/account')
})
