import { decodeJwt } from 'jose'
import { URI } from 'otpauth'
import { expect, test } from 'vitest'
import { SECOND } from '~/base/time'
import { hashToken } from '~/base/tokens'
import { apiClient } from '../support/api'
import { travel } from '../support/clock'
import { NEW_PASSWORD, otherThan } from '../support/driver'
import { newPasskey } from '../support/factors'
import { fixture } from '../support/fixtures'
import { takeBackLinkIn } from '../support/recovery'

const { known, startUpgraded } = fixture('0015')

test('an account keeps its data, every factor, its OpenID tokens and the console', async () => {
  const { app, browser } = await startUpgraded()
  const { cookies, export: before, authenticator, recoveryCode, passkey, refresh } = known.ada
  const client = browser(cookies)
  const after = JSON.parse((await client.post('/account/export.json')).html)
  expect(after).toMatchObject({ ...before, activity: expect.arrayContaining(before.activity) })
  await newPasskey('http://localhost', passkey).signIn(client)
  expect((await client.get('/admin/audit')).text).toContain('waiting@example.com')
  expect((await client.get('/admin')).text).toContain('example.org')

  const body = new URLSearchParams({ ...refresh, grant_type: 'refresh_token' })
  expect((await fetch(`${app.url}/oidc/token`, { method: 'POST', body })).status).toBe(200)
  travel(30 * SECOND)
  for (const code of [URI.parse(authenticator).generate({ timestamp: Date.now() }), recoveryCode])
    expect((await (await app.logIn(before.email)).submit({ code })).path).toBe('/account')
})

test('a browser that has a session at the upgrade counts as known, and another is reported', async () => {
  const { app, browser } = await startUpgraded()
  const { cookies, export: before, authenticator } = known.ada
  const reports = () => app.read((tx) => tx.activity.count({ where: { kind: 'new-browser' } }))
  async function signIn(client) {
    travel(30 * SECOND)
    const code = URI.parse(authenticator).generate({ timestamp: Date.now() })
    await (await app.logIn(before.email, undefined, client)).submit({ code })
    return [(await client.user()).id, await reports()]
  }
  const own = browser(cookies)
  await own.post('/logout')
  expect([await signIn(own), await signIn(app.client())]).toEqual([
    [before.id, 0],
    [before.id, 1],
  ])
})

test('a sign-in to an app from before the upgrade goes on, and its first token is caught later', async () => {
  const { app, browser } = await startUpgraded()
  const { cookies, refresh } = known.ada
  async function refreshWith({ refresh_token }) {
    const body = new URLSearchParams({ ...refresh, refresh_token, grant_type: 'refresh_token' })
    return (await fetch(`${app.url}/oidc/token`, { method: 'POST', body })).json()
  }
  const username = (await browser(cookies).get('/auth/forward')).headers.get('remote-username')
  expect(username).toMatch(/^ada-\d{4}$/)
  const newest = await refreshWith(await refreshWith(refresh))
  expect(decodeJwt(newest.id_token).preferred_username).toBe(username)
  expect((await refreshWith(refresh)).error).toBe('invalid_grant')
  expect((await refreshWith(newest)).error).toBe('invalid_grant')
})

test('what was unfinished can be finished', async () => {
  const { app, browser } = await startUpgraded()
  const { signup, grant, takeBackLink, api, imported } = known
  const enter = (code) => browser(signup.cookies).post(signup.page, { code })
  expect((await enter(otherThan(signup.code))).text).toContain('3 tries left')
  expect((await enter(signup.code)).path).toBe('/onboarding')
  const named = { password: NEW_PASSWORD, name: 'Cy' }
  expect((await browser(grant).fill('/onboarding', named)).text).toContain('proved@example.com')
  const back = await app.client().fill(takeBackLink, { password: NEW_PASSWORD })
  expect((await back.client.user()).email).toBe('bob@example.com')
  expect((await apiClient(app.url, api.key).check(api.id, api.code)).body).toMatchObject({
    status: 'approved',
    reference: 'order 7',
  })
  expect((await app.logIn(imported.email, imported.password)).path).toBe('/account')
  expect((await app.mail('waiting@example.com', /invit/)).link).toBeDefined()
})

test('a stored snapshot gains the fields that it lacked, and keeps the others', async () => {
  const { app } = await startUpgraded(`UPDATE "User" SET language = 'de';
    UPDATE "TakeBack" SET snapshot = '{"name":"\\"fields\\":\\u0000","phone":null,"authenticator":null,"recoveryCodeIds":[],"passkeyIds":["k"]}';`)
  const { snapshot } = await app.read((tx) => tx.takeBack.findFirst())
  expect(JSON.parse(snapshot)).toEqual({
    name: '"fields":\0',
    language: 'de',
    fields: {},
    phone: null,
    authenticator: null,
    recoveryCodeIds: [],
    passkeyIds: ['k'],
    passkeyNames: {},
    passkeysOnlySince: null,
    identityIds: [],
  })
})

test('a session that a mailed code opened before the upgrade is weak', async () => {
  const { app, browser } = await startUpgraded()
  await browser(known.ada.cookies).fill('/account/passkeys', { intent: 'remove' })
  expect(takeBackLinkIn(await app.mail(known.ada.export.email, /was removed/))).toBeDefined()
})

const now = `'${new Date(known.at).toISOString()}'`
const sessionBy = (proof, id = proof) =>
  `INSERT INTO "Session" (id, "userId", "userAgent", ip, "createdAt", "lastUsedAt", proof)
    VALUES ('${id}', '${known.ada.export.id}', '', '', ${now}, ${now}, '${proof}');`

test.each([
  ['/account/passkeys', { intent: 'remove' }, 'passkey', 'pop mfa'],
  [
    '/account/linked',
    { intent: 'unlink', id: known.ada.export.linkedAccounts[0].id },
    'provider',
    'fed',
  ],
  ['/account/two-factor', { intent: 'off' }, 'second-factor', 'pwd otp mfa'],
  ['/account/two-factor', { intent: 'renew' }, 'second-factor', 'pwd otp mfa'],
])(
  'a post to %s with %o ends the sessions and tokens that such a way in opened before the upgrade',
  async (path, form, proof, amr) => {
    const proofs = ['passkey', 'provider', 'second-factor']
    const { browser } = await startUpgraded(`${proofs.map((one) => sessionBy(one)).join('')}
      UPDATE "OpenIdGrant" SET amr = '${amr}', "sessionId" = NULL;`)
    const client = browser(known.ada.cookies)
    await client.fill(path, form)
    const { sessions, connectedApps } = JSON.parse((await client.post('/account/export.json')).html)
    const left = sessions.map(({ id }) => id).filter((id) => proofs.includes(id))
    expect(left.sort()).toEqual(proofs.filter((one) => one !== proof))
    expect(connectedApps).toEqual([])
  },
)

test('a session that does not say which passkey opened it does not open the console', async () => {
  const token = 'p'.repeat(32)
  const { browser } = await startUpgraded(sessionBy('passkey', hashToken(token)))
  const client = browser(
    known.ada.cookies.map(([name, value]) => [name, /session/.test(name) ? token : value]),
  )
  expect((await client.user()).id).toBe(known.ada.export.id)
  expect((await client.get('/admin/audit')).path).toBe('/admin/unlock')
})

test('an imported account that was taken back loses the hash of its placeholder, and no other', async () => {
  const ada = known.ada.export.id
  const hash = hashToken(`deleted ${ada}`)
  const { app } = await startUpgraded(`UPDATE "User" SET "importedEmailHash" = '${hash}';`)
  const where = { importedEmailHash: null }
  expect(await app.read((tx) => tx.user.findMany({ where }))).toMatchObject([{ id: ada }])
})
