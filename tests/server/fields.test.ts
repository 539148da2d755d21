// The user fields of a configuration module.
import { readFileSync } from 'node:fs'
import { afterAll, describe, expect, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { newAdmin } from '../support/admin'
import { newKey } from '../support/api'
import { startApp, useApp } from '../support/app'
import { resetClock, travel } from '../support/clock'
import { errorsOn, FIELDS, GIVEN, lastStep, send, signUpWith, useConfigs } from '../support/config'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { turnOnAuthenticator } from '../support/factors'
import { gitHubUser, gmailUser, startProviders } from '../support/identity-providers'
import { importUsers } from '../support/import'
import { addClient } from '../support/openid'
import { cli } from '../support/process'
import { recoveryDriver } from '../support/recovery'
import { receiver } from '../support/webhooks'

const configOf = useConfigs()
const providers = await startProviders()
afterAll(providers.close)
const withFields = configOf({ fields: FIELDS })
const app = useApp({ ...providers.settings, ...withFields })
const recovery = recoveryDriver(app)

const fieldsOf = async (client) => (await client.user()).fields
const accountsAt = (email) => app.read((tx) => tx.user.count({ where: { email } }))
const consent = (version) => ({ version, acceptedAt: expect.stringMatching(/^20\d\d-.*Z$/) })
const STORED = { company: 'Acme', size: null, news: false, terms: consent('2027-01'), plan: null }
const change = async (client, values) =>
  send(await client.get('/account/details'), { ...GIVEN, ...values })

/** Each returns the page on which the account is made. */
const waysToSignUp = {
  'a code': (email) => lastStep(app, email),
  'a link': async (email) => app.client().get((await app.ask('/signup', email)).link),
  async 'an invitation'(email) {
    await cli(['users', 'invite', email], app.env)
    return app.client().get((await app.mail(email, /invited/)).link)
  },
  'a provider that runs the address': (email) =>
    providers.signIn(app.client(), 'google', gmailUser({ email, hd: 'example.com' })),
  async 'a provider and our code'(email) {
    const page = await providers.signIn(app.client(), 'github', gitHubUser(email))
    return page.submit({ code: (await app.mail(email)).code })
  },
  async 'a provider and our link, on another device'(email) {
    await providers.signIn(app.client(), 'github', gitHubUser(email))
    return app.client().fill((await app.mail(email)).link, { email })
  },
}

test.each(Object.keys(waysToSignUp))('no signup by %s skips a required field', async (way) => {
  const email = newAddress()
  const page = await waysToSignUp[way](email)
  expect(page.text).toMatch(/Company[^]*Team size \(optional\)[^]*I accept the terms/)
  expect(page.text).not.toContain('Plan')

  const refused = await send(page, { password: PASSWORD, company: ' \u200b', size: 'large' })
  expect(errorsOn(refused)).toEqual(['Fill this in.', 'Tick this box to go on.'])
  expect(refused.dom.querySelector('option[selected]').text).toBe('More')
  expect(await accountsAt(email)).toBe(0)

  await send(refused, { password: PASSWORD, ...GIVEN, plan: 'pro' })
  expect(await page.client.user()).toMatchObject({ email, fields: STORED })
  const { linkedAccounts } = await recovery.dataOf(page.client)
  expect(linkedAccounts).toHaveLength(+/provider (that|and our code)/.test(way))
})

test("a provider's last step has its name and no password, and leads back once it has expired", async () => {
  const page = await providers.signIn(app.client(), 'google', gmailUser(), '/login?redirectTo=/x')
  expect(page.has('password')).toBe(false)
  expect(page.dom.querySelector('[name=name]').getAttribute('value')).toBe('Ada')
  expect((await app.client().post(page.url.href, GIVEN)).status).toBe(410)
  travel(11 * MINUTE)
  const late = await send(page, GIVEN).finally(resetClock)
  expect(late.dom.querySelector('a.button').getAttribute('href')).toBe('/login?redirectTo=%2Fx')
})

test('a reset asks for no field', async () => {
  const { email } = await signUpWith(app)
  const page = await app.client().get((await app.ask('/forgot-password', email)).link)
  expect(page.has('company')).toBe(false)
  await send(page, { password: NEW_PASSWORD, company: 'Other' })
  expect(await fieldsOf(page.client)).toEqual(STORED)
})

test('labels come in the language of the page, or else as they are', async () => {
  const client = app.client({ 'accept-language': 'de' })
  const page = await client.fill('/signup', { email: 'de@example.com' })
  const { code } = await app.mail('de@example.com')
  expect((await page.submit({ code })).text).toMatch(/Firma[^]*Team size \(freiwillig\)/)
})

describe('on the account page', () => {
  test('a text stays text, and a consent keeps its time', async () => {
    const { client } = await signUpWith(app)
    const { terms } = await fieldsOf(client)
    const page = await change(client, { company: ' <b>A</b>\n& Co ', size: 'small', news: 'on' })
    expect(page.text).toMatch(/details are saved[^]*<b>A<\/b> & Co[^]*Up to ten[^]*Version 2027-01/)
    expect(await fieldsOf(client)).toEqual({
      company: '<b>A</b> & Co',
      size: 'small',
      news: true,
      terms,
      plan: null,
    })
  })

  test.each([
    [{ company: '' }, 'Fill this in.'],
    [{ company: '😀'.repeat(201) }, 'This is too long: at most 200 characters.'],
    [{ size: 'constructor' }, 'Choose small or large.'],
    [{ terms: 'false' }, 'Tick this box to go on.'],
    [{ 'terms-version': '2026-01' }, 'This has just changed. Read it, and tick the box again.'],
  ])('%j is refused, and changes nothing', async (values, error) => {
    const { client } = await signUpWith(app)
    expect(errorsOn(await change(client, { news: 'on', ...values }))).toEqual([error])
    expect(await fieldsOf(client)).toEqual(STORED)
  })

  test("the person sees the operator's field, and cannot set it", async () => {
    const { client, id } = await signUpWith(app)
    const api = await newKey(app, '--scope', 'users')
    await api.call('PATCH', `/users/${id}`, { fields: { plan: 'free' } })
    expect((await change(client, { plan: 'pro' })).text).toMatch(/Plan\s+free/)
  })
})

describe('an account that lacks something', () => {
  const NEWER = { ...FIELDS, terms: { ...FIELDS.terms, version: '2028-01' } }

  test('is asked at its next sign-in, and that session opens nothing until then', async () => {
    const own = await startApp()
    const { email, client: older } = await own.signUp()
    const openId = await addClient(own)
    await own.restart(withFields)
    expect(await fieldsOf(older)).toMatchObject({ company: null, terms: null })

    const page = await own
      .client()
      .fill('/login?redirectTo=/account/name', { email, password: PASSWORD })
    const { client } = page
    expect([page.path, page.has('company'), page.has('news')]).toEqual([
      '/account/complete',
      true,
      false,
    ])
    expect(await client.user()).toBe(null)
    expect(await openId.silently(client)).toBe('login_required')
    const forward = await client.get('/auth/forward')
    expect([forward.status, forward.headers.get('location')]).toEqual([
      401,
      `${own.url}/account/complete`,
    ])
    for (const path of ['/account', '/account/name', (await openId.request()).url])
      expect((await client.get(path)).path).toBe('/account/complete')
    for (const path of ['/account/export', '/account/delete'])
      expect((await client.get(path)).path).toBe(path)

    expect(errorsOn(await send(page, { company: 'Acme' }))).toEqual(['Tick this box to go on.'])
    expect((await send(page, GIVEN)).path).toBe('/account/name')
    expect(await fieldsOf(client)).toEqual(STORED)
    expect((await client.get(page.url.href)).path).toBe('/account/name')
    expect((await own.logIn(email)).path).toBe('/account')

    await own.restart(configOf({ fields: NEWER }))
    expect(await fieldsOf(client)).toEqual(STORED)
    const again = await own.logIn(email)
    expect([again.has('company'), again.text]).toEqual([
      false,
      expect.stringContaining('has changed'),
    ])
    await send(again, { terms: 'on' })
    expect(await fieldsOf(again.client)).toEqual({ ...STORED, terms: consent('2028-01') })
  })

  test('passes a required second factor first', async () => {
    const own = await startApp()
    const { email } = await own.signUp()
    await own.restart({ ...withFields, REQUIRE_SECOND_FACTOR: 'all' })
    const { client, url } = await own.logIn(email)
    expect(url.pathname + url.search).toContain('/second-factor?redirectTo=%2Faccount%2Fcomplete')
    expect((await client.post('/account/complete', GIVEN)).path).toBe('/second-factor')
    await turnOnAuthenticator(client)
    await send(await client.get('/account'), GIVEN)
    expect(await fieldsOf(client)).toEqual(STORED)
  })

  test('can decline a new version of an optional consent, and is not asked again', async () => {
    const optional = (version) =>
      configOf({ fields: { ads: { type: 'consent', label: 'Ads', version } } })
    const own = await startApp(optional('1'))
    const { email } = await signUpWith(own, { ads: 'on' })
    await own.restart(optional('2'))
    expect(await fieldsOf((await send(await own.logIn(email), {})).client)).toEqual({ ads: null })
    expect((await own.logIn(email)).path).toBe('/account')
  })

  test('keeps the value of a field that was taken out, and the download has it', async () => {
    const own = await startApp(withFields)
    const { client } = await signUpWith(own, { ...GIVEN, size: 'large' })
    await own.restart(configOf({ fields: { size: { ...FIELDS.size, options: ['tiny'] } } }))
    expect(await fieldsOf(client)).toEqual({ size: null })
    await send(await client.get('/account/details'), { size: 'tiny' })
    expect((await recoveryDriver(own).dataOf(client)).fields).toMatchObject({
      company: 'Acme',
      size: 'tiny',
    })
  })
})

test("a take-back undoes a thief's fields from before and after the change, but not the operator's", async () => {
  const { email, id, client: owner } = await signUpWith(app)
  await change(owner, { company: 'Owner Ltd' })
  const { client: thief } = await app.logIn(email)
  await change(thief, { company: 'Thief', news: 'on' })
  await change(thief, { company: 'Thief again', news: 'on' })
  const { link } = await recovery.move(thief)
  await change(thief, { company: 'Later', size: 'large' })
  await (
    await newKey(app, '--scope', 'users')
  ).call('PATCH', `/users/${id}`, { fields: { plan: 'pro' } })
  travel(6 * DAY)
  const { client } = await recovery.useLink(link)
  expect(await fieldsOf(client).finally(resetClock)).toEqual({
    ...STORED,
    company: 'Owner Ltd',
    plan: 'pro',
  })
})

test.each([
  ['before the theft', ['withdraw', 'steal']],
  ['while the link is open', ['steal', 'withdraw']],
  ['though the thief ticks it again', ['steal', 'withdraw', 'tick']],
])('an opt-in that the owner withdrew %s is not ticked by a take-back', async (_, steps) => {
  const { email } = await signUpWith(app, { ...GIVEN, news: 'on' })
  const [owner, thief] = [(await app.logIn(email)).client, (await app.logIn(email)).client]
  let link
  for (const step of steps) {
    if (step === 'withdraw') await change(owner, { company: 'Acme' })
    if (step === 'tick') await change(thief, { company: 'Acme', news: 'on' })
    if (step === 'steal') link = (await recovery.move(thief)).link
  }
  expect(await fieldsOf((await recovery.useLink(link)).client)).toEqual(STORED)
})

test("a take-back's page names the fields that go back", async () => {
  const { email } = await signUpWith(app, { ...GIVEN, size: 'small' })
  const { client: thief } = await app.logIn(email)
  await change(thief, { company: 'Thief', size: 'large', news: 'on' })
  const { text } = await app.client().get((await recovery.move(thief)).link)
  expect(text).toContain(
    'Company\nGoes back to Acme\nTeam size\nGoes back to Up to ten\nSend me news\nIs cleared',
  )
})

test('a field marked as a claim is in the ID token and userinfo, and no other is', async () => {
  const { client } = await signUpWith(app, { ...GIVEN, size: 'large' })
  const openId = await addClient(app)
  const tokens = await openId.signIn(client)
  for (const claims of [tokens.claims(), await (await openId.userinfo(tokens.access_token)).json()])
    expect([claims.company, claims.size, claims.terms]).toEqual(['Acme', undefined, undefined])
})

test('the API shows and sets fields, names each wrong one, and tells the webhook', async () => {
  const hook = await receiver()
  const own = await startApp({ ...withFields, ...hook.settings })
  const { id, email } = await signUpWith(own)
  const api = await newKey(own, '--scope', 'users')
  const patch = (fields) => api.call('PATCH', `/users/${id}`, { fields })
  const wrong = await patch({ plan: 'gold', news: 'yes', nope: '', company: 'Kept out' })
  expect([wrong.status, wrong.body.errors.map(({ field }) => field)]).toEqual([
    400,
    ['fields.plan', 'fields.news', 'fields.nope'],
  ])
  const fields = { ...STORED, plan: 'pro' }
  for (let times = 0; times < 2; times++)
    expect((await patch({ plan: 'pro' })).body.fields).toEqual(fields)
  expect((await api.call('GET', '/users')).body.users[0].fields).toEqual(fields)
  await recoveryDriver(own).allSent()
  expect(hook.events.map(({ type, data }) => [type, data]).sort()).toEqual([
    ['user.created', { id, email, name: null, fields: STORED }],
    ['user.updated', expect.objectContaining({ id, fields })],
  ])
})

test('the console changes every field but a consent, and the audit log has only the names', async () => {
  const admin = await newAdmin({ mail: app.mail, write: app.write, signUp: () => signUpWith(app) })
  const { id, client } = await signUpWith(app, { ...GIVEN, news: 'on' })
  const posted = { intent: 'fields', company: 'Secret plc', size: '', plan: 'pro', terms: '' }
  const page = await admin.client.post(`/admin/users/${id}`, posted)
  expect(page.text).toMatch(/fields are saved[^]*Version 2027-01[^]*company, news, plan/)
  expect(await fieldsOf(client)).toEqual({ ...STORED, company: 'Secret plc', plan: 'pro' })
  expect((await admin.client.get('/admin/audit')).text).not.toContain('Secret')
  expect((await cli(['users', 'show', id], app.env)).stdout).toMatch(/company +Secret plc/)
})

describe('the import', () => {
  test.each(['csv', 'jsonl'])('reads what the export writes as %s', async (ending) => {
    const fields = {
      ...FIELDS,
      active: { type: 'checkbox', label: 'A' },
      role: { type: 'text', label: 'R' },
    }
    const [from, to] = [await startApp(configOf({ fields })), await startApp(configOf({ fields }))]
    const given = { ...GIVEN, company: '=1+1, "Ünï"', size: 'small', news: 'on', role: 'admin' }
    const { client, email } = await signUpWith(from, given)
    const file = `${from.env.DATA_DIR}/users.${ending}`
    await cli(['users', 'export', file, '--with-hashes'], from.env)
    expect(await importUsers(to, readFileSync(file))).toMatchObject({
      code: 0,
      stderr: expect.not.stringContaining('not imported'),
    })
    const session = async ({ client }) => (await client.get('/api/session')).html
    expect(await session(await to.logIn(email))).toBe(await session({ client }))
  })

  test('takes a column by its plain name, and says what is wrong with a row', async () => {
    const [good, ...bad] = [1, 2, 3, 4].map(() => newAddress())
    const { stderr } = await importUsers(
      app,
      `Email;Company;NEWS;Size;terms\n${good};None;ja;;\n${bad[0]};;maybe;;\n${bad[1]};;;huge;\n${bad[2]};;;;true`,
    )
    expect(stderr).toMatch(
      /3: fields.news: "maybe".*\n.*4: size: Choose small or large.\n.*5: terms: Give it as/,
    )
    const { fields } = (await cli(['users', 'show', good, '--json'], app.env)).json()
    expect(fields).toMatchObject({ company: 'None', news: true, terms: null })
  })
})

test('without fields, nothing shows', async () => {
  const plain = await startApp()
  const { client } = await plain.signUp()
  expect(Object.keys(await client.user())).toEqual(['id', 'email', 'name'])
  expect((await client.get('/account/details')).status).toBe(404)
  expect((await client.get('/account/complete')).path).toBe('/account')
})
