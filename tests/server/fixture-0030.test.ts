import { decodeJwt } from 'jose'
import { URI } from 'otpauth'
import { expect, onTestFinished, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { hashToken } from '~/base/tokens'
import { enableAccount } from '~/flows/changes/account-changes'
import { revokeKey } from '~/flows/admin/manage-keys'
import { PAGES } from '../support/admin'
import { apiClient } from '../support/api'
import { startApp } from '../support/app'
import { restoreDevice } from '../support/bound-device'
import { freeze, thaw, travel } from '../support/clock'
import { useConfigs } from '../support/config'
import { NEW_PASSWORD, otherThan } from '../support/driver'
import { newPasskey } from '../support/factors'
import { fixture } from '../support/fixtures'
import { localServer } from '../support/net'
import { recoveryDriver } from '../support/recovery'
import { receiver } from '../support/webhooks'

const { dump, known, restore } = fixture('0030')
const withFields = useConfigs()({ fields: known.fields })
const APP_URL = 'http://localhost'

/** With the settings that the dump was made with, and new listeners for logouts and webhooks. */
async function open(settings, moreRows = '') {
  freeze(known.at)
  onTestFinished(thaw)
  const [hook, logouts] = [await receiver(), []]
  const listener = await localServer(({ body }, response) => {
    logouts.push(decodeJwt(new URLSearchParams(body).get('logout_token')))
    response.end()
  })
  onTestFinished(listener.close)
  const app = await startApp({
    DATABASE_URL:
      await restore(`UPDATE "OpenIdClient" SET "backchannelLogoutUri" = '${listener.url}'
      WHERE "backchannelLogoutUri" IS NOT NULL; ${moreRows}`),
    APP_SECRET: known.secret,
    APP_URL,
    ...known.settings,
    ...hook.settings,
    ...settings,
  })
  async function token(fields) {
    const body = new URLSearchParams(fields)
    return (await fetch(`${app.url}/oidc/token`, { method: 'POST', body })).json()
  }
  return {
    ...recoveryDriver(app),
    app,
    hook,
    logouts,
    token,
    refresh: (fields) => token({ ...fields, grant_type: 'refresh_token' }),
    browser: (cookies) => Object.assign(app.client(), { cookies: new Map(cookies) }),
  }
}

test('an account keeps its data, every factor, its OpenID tokens and the console', async () => {
  const { app, browser, dataOf, refresh } = await open()
  const { cookies, export: before, authenticator, recoveryCode, passkey } = known.ada
  const client = browser(cookies)
  expect(await dataOf(client)).toMatchObject({
    ...before,
    activity: expect.arrayContaining(before.activity),
  })
  for (const path of PAGES) expect([path, (await client.get(path)).path]).toEqual([path, path])
  expect((await client.get('/admin/audit')).text).toContain('waiting@example.com')
  expect(decodeJwt((await refresh(known.ada.refresh)).id_token).sub).toBe(before.id)

  travel(MINUTE)
  for (const code of [URI.parse(authenticator).generate({ timestamp: Date.now() }), recoveryCode]) {
    const asking = await app.logIn(before.email, known.password)
    expect((await asking.submit({ code })).path).toBe('/account')
  }
  expect((await newPasskey(APP_URL, passkey).signIn(app.client())).path).toBe('/account')
})

test('what was unfinished can be finished', async () => {
  const { app, browser, dataOf } = await open()
  const { signup, grant, api, invitationLink } = known
  const enter = (code) => browser(signup.cookies).post(signup.page, { code })
  expect((await enter(otherThan(signup.code))).text).toContain('3 tries left')
  expect((await enter(signup.code)).path).toBe('/onboarding')
  const chosen = { password: NEW_PASSWORD }
  expect((await browser(grant).fill('/onboarding', chosen)).text).toContain('proved@example.com')
  expect((await apiClient(app.url, api.key).check(api.id, api.code)).body).toMatchObject({
    status: 'approved',
    reference: 'order 7',
  })
  const { client: guest } = await app.client().fill(invitationLink, chosen)
  expect(await dataOf(guest)).toMatchObject({ email: 'guest@example.com', groups: ['staff'] })
})

test.each([
  ['a key, until that is revoked', 'key', known.api.key, [true, false]],
  ['someone who is no administrator any more', 'admin', undefined, [false, false]],
])('a stored invitation belongs to its sender: %s', async (_, kind, key, expected) => {
  const { app, isOpen } = await open(
    {},
    `UPDATE "AuditEntry" SET "actorKind" = '${kind}', "actorId" = (${
      key
        ? `SELECT id FROM "ApiKey" WHERE hash = '${hashToken(key)}'`
        : `SELECT id FROM "User" WHERE email = 'fay@example.com'`
    }) WHERE "targetName" = 'guest@example.com';`,
  )
  const before = await isOpen(known.invitationLink)
  await app.write(async (tx) => {
    for (const one of await tx.apiKey.findMany())
      await revokeKey(tx, { kind: 'command', name: '' }, one)
  })
  expect([before, await isOpen(known.invitationLink)]).toEqual(expected)
})

test('stored recovery codes stay, unless nothing needs them', async () => {
  const { app } = await open(
    {},
    `INSERT INTO "RecoveryCode" (id, "userId", "createdAt")
    SELECT 'stale', id, "createdAt" FROM "User" WHERE email = 'fay@example.com';
    UPDATE "User" SET "authenticatorSince" = NULL, "passkeysOnlySince" = NULL WHERE email = 'fay@example.com';`,
  )
  const present = await app.read((tx) => tx.recoveryCode.findMany({ where: { removedAt: null } }))
  expect(present.length).toBeGreaterThan(9)
  expect(present.map(({ id }) => id)).not.toContain('stale')
})

test('the mail and the webhooks that were waiting are sent', async () => {
  const { app, hook } = await open()
  const { link } = await app.mail('waiting@example.com', /invit/)
  expect((await app.client().get(link)).has('password')).toBe(true)
  const events = await hook.received(2)
  expect(events.map(({ type }) => type).sort()).toEqual(['user.groups_changed', 'user.updated'])
  for (const { data } of events)
    expect(data).toMatchObject({ email: known.withFields.email, groups: ['staff'] })
})

test('imported passwords sign in, and an unproved address is proved first', async () => {
  const { app } = await open()
  const { email, unproved, password } = known.imported
  expect((await app.logIn(email, password)).path).toBe('/account')
  const asking = await app.logIn(unproved, password)
  expect(await asking.client.user()).toBeNull()
  await asking.submit({ code: (await app.mail(unproved)).code })
  expect(await asking.client.user()).toMatchObject({ email: unproved })
})

test('open links bring back a moved account, and a deleted one with its passkey', async () => {
  const { app, useLink, dataOf } = await open()
  const moved = await dataOf((await useLink(known.takeBackLink)).client)
  expect(moved).toMatchObject({ email: 'bob@example.com', name: null })

  const { email, link, passkey } = known.deleted
  const signIn = () => newPasskey(APP_URL, passkey).signIn(app.client())
  expect(await (await signIn()).client.user()).toBeNull()
  expect((await useLink(link, known.password)).text).toContain('had that password before')
  await useLink(link)
  expect(await (await signIn()).client.user()).toMatchObject({ email, name: 'Dee' })
})

test("a stored link lasts as long as its address's last, and waits while its account is disabled", async () => {
  const copyOf = (table, id) =>
    new RegExp(`^INSERT INTO "${table}" .*VALUES \\('${id}'.*`, 'm').exec(dump)[0]
  const [, id] = /^INSERT INTO "TakeBack" .*VALUES \('([\w-]+)', '[\w-]+', 'bob@/m.exec(dump)
  const later = new Date(known.at + 10 * DAY).toISOString().replace('Z', '+00:00')
  const disabledAt = new Date(known.at).toISOString().replace('Z', '+00:00')
  const { app, isOpen } = await open(
    {},
    `UPDATE "Verification" SET "linkHash" = 'x' || "linkHash" WHERE id = '${id}';
    ${copyOf('Verification', id).replace(id, 'second')}
    ${copyOf('TakeBack', id).replace(id, 'second')}
    UPDATE "Verification" SET "linkHash" = 'second', "expiresAt" = '${later}' WHERE id = 'second';
    UPDATE "Verification" SET "linkHash" = substr("linkHash", 2) WHERE id = '${id}';
    UPDATE "TakeBack" SET ordinal = 2, "expiresAt" = '${later}' WHERE id = 'second';
    UPDATE "User" SET "disabledAt" = '${disabledAt}' WHERE "deletedAt" IS NOT NULL;`,
  )
  travel(9 * DAY)
  await app.restart()
  expect([await isOpen(known.takeBackLink), await isOpen(known.deleted.link)]).toEqual([
    true,
    false,
  ])
  const user = await app.read((tx) => tx.user.findFirst({ where: { deletedAt: { not: null } } }))
  await app.write((tx) => enableAccount(app.server.app, tx, user))
  travel(6 * DAY)
  expect([await isOpen(known.takeBackLink), await isOpen(known.deleted.link)]).toEqual([
    false,
    true,
  ])
})

test('a link that opens after the upgrade also undoes a change of name from before it', async () => {
  const { browser, move, useLink } = await open()
  const { link } = await move(browser(known.renamed.cookies))
  const { client } = await useLink(link)
  expect(await client.user()).toMatchObject({ email: known.renamed.email, name: 'Eli' })
})

test('a bound session goes on with its key, and a copy of its cookies does not', async () => {
  const { browser } = await open()
  const { email, cookies, device } = known.bound
  const [owner, copy] = [browser(cookies), browser(cookies)]
  expect(await copy.user()).toMatchObject({ email })
  travel(10 * MINUTE)
  expect((await restoreDevice(device).refresh(owner)).status).toBe(200)
  expect([await owner.user(), await copy.user()]).toMatchObject([{ email }, null])
})

test('a remembered browser is still known, and skips the authenticator until its days are over', async () => {
  const { app, browser, allSent } = await open()
  const { email, cookies } = known.remembered
  const signIn = async (client) => (await app.logIn(email, known.password, client)).path
  await allSent()
  const before = (await app.mails(email)).length
  expect([await signIn(browser(cookies)), await signIn()]).toEqual(['/account', '/two-factor'])
  await allSent()
  expect(await app.mails(email)).toHaveLength(before)
  travel(30 * DAY)
  expect(await signIn(browser(cookies))).toBe('/two-factor')
})

test('an account that takes only passkeys refuses its password, and takes its passkey or a code', async () => {
  const { app } = await open()
  const { email, passkey, recoveryCode: code } = known.passkeysOnly
  expect((await app.logIn(email, known.password)).status).toBe(400)
  expect((await newPasskey(APP_URL, passkey).signIn(app.client())).path).toBe('/account')
  const { client } = await app.client().fill('/recovery-code', { email, code })
  expect(await client.user()).toMatchObject({ email })
})

test('fields keep their values, and a session that was asked for the required ones still is', async () => {
  const { app, browser } = await open(withFields)
  const { email, values } = known.withFields
  const { fields } = await (await app.logIn(email, known.password)).client.user()
  expect(fields).toEqual({ company: 'Acme', news: true, plan: 'pro', terms: values.terms })
  const asking = await browser(known.incomplete).get('/account')
  expect(asking.path).toBe('/account/complete')
  expect((await asking.submit({ company: 'Initech', terms: 'on' })).path).toBe('/account')
})

test('an app and a service get tokens for their API, and a token used before the upgrade is caught', async () => {
  const { token, refresh } = await open()
  const { wiki, service } = known
  const forApi = { aud: 'https://api.example.com', scope: 'read' }
  const own = await token({ ...service, grant_type: 'client_credentials', scope: 'read' })
  expect(decodeJwt(own.access_token)).toMatchObject(forApi)

  const { access_token, refresh_token } = await refresh(wiki.refresh)
  expect(decodeJwt(access_token)).toMatchObject(forApi)
  for (const refused of [wiki.usedToken, refresh_token])
    expect((await refresh({ ...wiki.refresh, refresh_token: refused })).error).toBe('invalid_grant')
})

test('an app is told when a session from before the upgrade ends', async () => {
  const { browser, logouts } = await open()
  await browser(known.wiki.cookies).post('/logout')
  await expect.poll(() => logouts).toMatchObject([{ sid: known.wiki.sid }])
})

test('the audit log forgets the addresses of accounts that were erased, and no others', async () => {
  const entry = (id, actor, action, target) => `INSERT INTO "AuditEntry"
    (id, "actorKind", "actorId", "actorName", ip, action, "targetId", "targetName", detail, "createdAt")
    VALUES ('9${id}', ${actor}, '${action}', ${target}, '2026-12-25T15:00:00.000+00:00');`
  const root = "'command', NULL, 'root', NULL"
  const { app } = await open(
    withFields,
    entry(1, root, 'invitation.send', "NULL, 'gone@example.com', 'into staff'") +
      entry(
        2,
        "'admin', 'gone', 'gone@example.com', '192.0.2.1'",
        'key.create',
        "'k', 'shop', NULL",
      ) +
      entry(3, root, 'user.recover', "'gone', 'gone@example.com', 'to next@example.com'") +
      entry(4, root, 'user.delete', "'gone', 'next@example.com', NULL"),
  )
  const entries = await app.read((tx) => tx.auditEntry.findMany({ orderBy: { id: 'asc' } }))
  expect(entries.splice(-4)).toMatchObject([
    { targetId: 'gone', targetName: 'gone', detail: 'into staff' },
    { actorName: 'gone', ip: null, targetName: 'shop' },
    { targetName: 'gone', detail: null },
    { targetName: 'gone' },
  ])
  const names = entries.flatMap(({ targetName }) => targetName ?? [])
  expect(names).toHaveLength(11)
  for (const name of names) expect(dump).toMatch(RegExp(`"AuditEntry".*'${name}'`))
  expect(names.filter((name) => name.includes('@'))).toHaveLength(5)
})
