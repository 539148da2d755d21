// tests/fixtures has a dump of a used database, and what its owner would know. Never edit either:
// every later release must open it whole.
import fc from 'fast-check'
import { URI } from 'otpauth'
import { describe, expect, onTestFinished, test } from 'vitest'
import { DAY } from '~/base/time'
import { hashToken } from '~/base/tokens'
import { newAdmin, PAGES } from '../support/admin'
import { NEW_PASSWORD, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { fixture } from '../support/fixtures'
import { gmailUser, startProviders } from '../support/identity-providers'
import { BCRYPT, importUsers } from '../support/import'
import { addClient } from '../support/openid'
import { takeBackLinkIn } from '../support/recovery'

const { known, startUpgraded } = fixture('0001')

test('an account and a session from before languages, groups and required factors get the defaults', async () => {
  const { app, browser } = await startUpgraded()
  const client = browser(known.ada.cookies)
  const account = JSON.parse((await client.post('/account/export.json')).html)
  expect(account).toMatchObject({ language: null, groups: [] })
  await app.mail(account.email, /Your data was downloaded/)
  await app.restart({ REQUIRE_SECOND_FACTOR: 'all' })
  expect((await client.get('/account')).text).toContain('use the second factor that you set up')
})

test('a session from before OpenID signs in to a client, and links an account', async () => {
  const providers = await startProviders()
  onTestFinished(providers.close)
  const { app, browser } = await startUpgraded()
  await app.restart(providers.settings)
  const client = browser(known.ada.cookies)
  const { id, email } = known.ada.export
  const claims = (await (await addClient(app)).signIn(client)).claims()
  expect(claims).toMatchObject({ sub: id, email, amr: ['pwd'] })
  expect((await providers.link(client, 'google', gmailUser())).text).toContain('is linked')
})

test('the console shows the accounts and messages from before it, and an import leaves them alone', async () => {
  const { app } = await startUpgraded()
  const { id, email } = known.ada.export
  const rows = [email, 'new@example.com'].map((email) => ({ email, password_hash: BCRYPT.hash }))
  expect((await importUsers(app, rows, '--json')).json()).toMatchObject({ imported: 1, skipped: 1 })
  expect((await app.logIn(email, BCRYPT.password)).status).toBe(400)

  const { client } = await newAdmin(app)
  for (const path of PAGES) expect([path, (await client.get(path)).status]).toEqual([path, 200])
  expect((await client.get(`/admin/users/${id}`)).text).toContain('ada@bücher.example active')
  expect((await client.get(`/admin/lookup?q=${email}`)).text).toContain('The sign-up code was sent')
})

test('a used database opens whole: accounts, sessions, factors, codes, budgets and waiting mail', async () => {
  const { app, browser } = await startUpgraded()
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

test('a session from before sessions recorded their proof counts as weak', async () => {
  const { app, browser } = await startUpgraded()
  const { cookies, export: account } = known.ada
  await browser(cookies).fill('/account/delete', { email: account.email })
  expect(takeBackLinkIn(await app.mail(account.email, /was deleted/))).toBeDefined()
})

test('an undone change of address is listed as a take-back', async () => {
  const { cookies, export: account } = known.ada
  const { browser } = await startUpgraded(`INSERT INTO "Activity" VALUES
    ('undone', '${account.id}', 'email-change-undone', '', '', '${new Date(known.at).toISOString()}');`)
  expect((await browser(cookies).get('/account')).text).toContain('Account taken back')
})

describe('an undo link of release 0.1.0', () => {
  const bob = 'd2fb0081-e4fd-4a14-99a1-6235819c1061'
  const at = (ms) => `'${new Date(known.at + ms).toISOString()}'`
  const passkeyAt = (id, ms) =>
    `INSERT INTO "Passkey" VALUES ('${id}', '${bob}', '${id}', 'key', 0, '', ${at(ms)}, NULL);`
  const linkRow = (userId, email, token, ms) =>
    `INSERT INTO "Verification" VALUES ('${token}', 'undo-email-change', '${email}', '${userId}', '',
      'pending', NULL, '', 'SHA-256', 0, 1, '0123456789', 0, '${hashToken(token)}', NULL, 1,
      ${at(ms)}, ${at(ms)}, ${at(ms + 7 * DAY)});`

  test('is offered again by a reset, and undoes what was added after it, before or after the upgrade', async () => {
    const { app } = await startUpgraded(passkeyAt('older', -DAY) + passkeyAt('newer', -1))
    const thief = (await app.logIn('bob@example.org', PASSWORD)).client
    await thief.post('/account/passkeys', { intent: 'remove', id: 'older' })
    await turnOnAuthenticator(thief)
    await app.restart()

    await app.client().fill('/forgot-password', { email: 'bob@example.com' })
    const { link } = await app.mail('bob@example.com', /take your account back/)
    expect(link).toBe(known.undoLink)
    const { client } = await app.client().fill(link, { password: NEW_PASSWORD })
    expect(JSON.parse((await client.post('/account/export.json')).html)).toMatchObject({
      id: bob,
      email: 'bob@example.com',
      authenticatorSince: null,
      passkeys: [{ id: 'older' }],
    })
  })

  test('does not strip an authenticator that replaced an older one before the upgrade', async () => {
    const { id } = known.ada.export
    const token = 'a'.repeat(32)
    const { app } = await startUpgraded(`
      INSERT INTO "Activity" VALUES ('first app', '${id}', 'authenticator-added', '', '', ${at(-2 * DAY)});
      ${linkRow(id, 'stolen@example.com', token, -DAY)}`)
    const asking = await app.client().fill(`/link/${token}`, { password: NEW_PASSWORD })
    expect(asking.path).toBe('/two-factor')
    expect((await asking.submit({ code: known.ada.recoveryCode })).text).toContain(
      'stolen@example.com',
    )
  })

  test("that went to a thief's address after the owner moved back is closed", async () => {
    const token = 't'.repeat(32)
    const { app } = await startUpgraded(`
      UPDATE "User" SET email = 'bob@example.com' WHERE id = '${bob}';
      ${linkRow(bob, 'bob@example.org', token, 0)}`)
    expect((await app.client().get(`/link/${token}`)).text).toContain('no longer valid')
    expect((await app.client().get(known.undoLink)).status).toBe(200)
  })

  test('stays open unless the account later returned to an earlier address, whatever the moves', async () => {
    const walk = fc
      .array(fc.constantFrom(...'abcd'), { minLength: 2, maxLength: 9, size: 'max' })
      .map((places) => places.filter((place, index) => place !== places[index - 1]))
    const rows = []
    const expected = []
    for (const [user, places] of fc.sample(walk, { seed: 39, numRuns: 80 }).entries()) {
      const addresses = places.map((place) => `${place}${user}@example.com`)
      rows.push(
        `INSERT INTO "User" (id, email, "createdAt") VALUES ('u${user}', '${addresses.at(-1)}', ${at(-DAY)});`,
      )
      let open = []
      for (const [move, email] of addresses.entries()) {
        const order = [...new Set(open.map((link) => link.email))]
        if (order.includes(email))
          open = open.filter((link) => order.indexOf(link.email) <= order.indexOf(email))
        if (move === addresses.length - 1) break
        open.push({ id: `u${user}-${move}`, email })
        rows.push(linkRow(`u${user}`, email, `u${user}-${move}`, move - 100))
      }
      expected.push(open.map(({ id }) => id))
    }
    const { app } = await startUpgraded(rows.join('\n'))
    const orderBy = [{ rank: 'asc' }, { ordinal: 'asc' }]
    const links = await app.read((tx) => tx.takeBack.findMany({ orderBy }))
    const linksOf = (user) => links.filter(({ userId }) => userId === `u${user}`)
    expect(expected.map((_, user) => linksOf(user).map(({ id }) => id))).toEqual(expected)
    const where = { purpose: 'undo-email-change', state: 'pending' }
    expect(await app.read((tx) => tx.verification.count({ where }))).toBe(links.length)
  })

  test('keeps the name, the phone and the passkeys from before it, and waits while the account is disabled', async () => {
    const { app } = await startUpgraded(`${passkeyAt('older', -DAY)}
      UPDATE "User" SET name = 'Bob "B" \\ 李', phone = '+15555550100', "phoneSince" = ${at(-DAY)},
        "disabledAt" = ${at(0)} WHERE id = '${bob}';`)
    expect((await app.client().get(known.undoLink)).text).toContain('disabled')
    const link = await app.read((tx) => tx.takeBack.findFirst({ where: { userId: bob } }))
    expect(link.expiresAt.getUTCFullYear()).toBe(9999)
    expect(Math.round((link.pausedExpiresAt - known.at) / DAY)).toBe(7)
    expect(JSON.parse(link.snapshot)).toEqual({
      name: 'Bob "B" \\ 李',
      language: null,
      fields: {},
      phone: { number: '+15555550100', since: new Date(known.at - DAY).toISOString() },
      authenticator: null,
      recoveryCodeIds: [],
      passkeyIds: ['older'],
      passkeyNames: { older: 'older' },
      passkeysOnlySince: null,
      identityIds: [],
    })
  })

  test('asks for the authenticator that the account had before it', async () => {
    const { export: account, authenticator } = known.ada
    const token = 'b'.repeat(32)
    const { app } = await startUpgraded(linkRow(account.id, 'old@example.com', token, 0))
    const asking = await app.client().fill(`/link/${token}`, { password: NEW_PASSWORD })
    const code = URI.parse(authenticator).generate({ timestamp: known.at })
    const { client } = await asking.submit({ code })
    const { authenticatorSince, recoveryCodesLeft, passkeys, phone } = account
    expect(JSON.parse((await client.post('/account/export.json')).html)).toMatchObject({
      email: 'old@example.com',
      ...{ authenticatorSince, recoveryCodesLeft, passkeys, phone },
    })
  })
})
