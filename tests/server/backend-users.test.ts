// User names, and what a backend does with accounts.
import { beforeAll, describe, expect, test } from 'vitest'
import { newAdmin, tableOn } from '../support/admin'
import { newKey } from '../support/api'
import { startApp, useApp } from '../support/app'
import { useConfigs } from '../support/config'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { importUsers, storedUser } from '../support/import'
import { addClient } from '../support/openid'
import { cli } from '../support/process'
import { recoveryDriver } from '../support/recovery'
import { receiver } from '../support/webhooks'

const made = []
const withFields = useConfigs()({
  fields: { plan: { type: 'text', label: 'Plan', setBy: 'operator' } },
  hooks: { afterSignup: ({ user }) => made.push(user.email) },
})
const app = useApp(withFields)
const recovery = recoveryDriver(app)
let api
beforeAll(async () => void (api = await newKey(app, '--scope', 'verify,users')))

const create = (body) => api.call('POST', '/users', { email: newAddress(), ...body })
const usernameOf = async (client) =>
  (await client.get('/auth/forward')).headers.get('remote-username')
const storedName = async (own, email) => (await storedUser(own, email)).username
const groupsOf = async (client) => JSON.parse((await client.get('/api/session')).html).groups

describe('a user name', () => {
  test.each([
    ['Ada.Lovelace+shop@example.com', /^ada-lovelace$/],
    ["josé.o'neil@example.com", /^jose-oneil$/],
    [`${'x'.repeat(29)}.long@example.com`, /^x{29}$/],
    ...[
      'admin',
      'ROOT',
      'ad.min',
      'admin1',
      'ádmin',
      '_admin_',
      'root+x',
      'git',
      '李雷',
      '12345',
    ].map((local, index) => [`${local}@host${index}.example.com`, /^user-\d{4}$/]),
  ])('for %s is like %s', async (email, pattern) => {
    expect((await create({ email })).body.username).toMatch(pattern)
  })

  test('is different for each of many at once', async () => {
    const all = await Promise.all(
      Array.from({ length: 8 }, (_, n) => create({ email: `same@host${n}.example.com` })),
    )
    const names = all.map(({ body }) => body.username)
    expect([new Set(names).size, names.filter((name) => name === 'same').length]).toEqual([8, 1])
  })

  test('reaches apps, stays through a change of address, and outlives its account', async () => {
    await create({ email: 'grace@example.com' })
    const client = await recovery.trick('grace@example.com')
    const { email } = await recovery.move(client)
    const tokens = await (await addClient(app)).signIn(client)
    expect([tokens.claims().preferred_username, await usernameOf(client)]).toEqual([
      'grace',
      'grace',
    ])
    await cli(['users', 'delete', email], app.env)
    expect((await create({ email: 'grace@example.com' })).body.username).toMatch(/^grace-\d{4}$/)
    expect(JSON.stringify(await app.read((tx) => tx.takenUsername.findMany()))).not.toContain(
      'grace',
    )
  })

  test('is changed by the operator alone, and the old one goes to nobody else', async () => {
    const { email } = (await create({ email: 'linus@example.com' })).body
    const [client, other] = [await recovery.trick(email), (await create()).body]
    await client.post('/account/name', { name: 'x', username: 'chosen' })
    expect(await usernameOf(client)).toBe('linus')
    await cli(['users', 'rename', email, 'Root'], app.env)
    expect(await usernameOf(client)).toBe('root')
    for (const [username, status] of [
      ['linus', 409],
      ['root', 409],
      ['a b', 400],
    ])
      expect(
        (await api.call('PATCH', `/users/${other.id}`, { username, name: 'Kept out' })).status,
      ).toBe(status)
    expect((await api.call('GET', `/users/${other.id}`)).body).toEqual(other)
    const path = `/admin/users/${(await client.user()).id}`
    await (await newAdmin(app)).client.post(path, { intent: 'username', username: 'linus' })
    expect(await usernameOf(client)).toBe('linus')
  })

  test('is plain only for an account that the operator chose', async () => {
    const [stranger, byLink, byCode] = ['stranger', 'by.link', 'by.code'].map(
      (x) => `${x}@a.example`,
    )
    for (const email of [byLink, byCode]) await cli(['users', 'invite', email], app.env)
    const { link } = await app.mail(byLink, /invited/)
    await app.client().fill(link, { password: PASSWORD })
    await app.signUp({ email: byCode, byCode: true })
    await app.signUp({ email: stranger })
    expect(await Promise.all([stranger, byLink, byCode].map((x) => storedName(app, x)))).toEqual([
      expect.stringMatching(/^stranger-\d{4}$/),
      'by-link',
      'by-code',
    ])
    const closed = await startApp({ ALLOWED_EMAIL_DOMAINS: 'a.example' })
    expect(await usernameOf((await closed.signUp({ email: stranger })).client)).toBe('stranger')
  })

  test("is an imported account's from the import on, after the names that the file gives", async () => {
    const rows = Array.from({ length: 700 }, (_, n) => ({ email: `twin@host${n}.example.com` }))
    const [ada, kim, named] = ['ada.king@example.com', 'kim@example.com', 'k@example.com']
    await importUsers(app, [
      { email: ada },
      { email: kim },
      ...rows,
      { email: named, username: 'kim' },
    ])
    await app.signUp({ email: 'ada.king@example.net' })
    expect(await Promise.all([ada, named, kim].map((x) => storedName(app, x)))).toEqual([
      'ada-king',
      'kim',
      expect.stringMatching(/^kim-\d{4}$/),
    ])
    const twins = await app.read((tx) =>
      tx.user.findMany({ where: { email: { startsWith: 'twin@' } } }),
    )
    expect(new Set(twins.map(({ username }) => username ?? undefined).filter(Boolean)).size).toBe(
      700,
    )
  })
})

describe('an account that a backend makes', () => {
  test('has what was given, gets no mail, and is verified by its first code', async () => {
    const given = {
      name: 'Ada',
      username: 'a.l',
      language: 'de',
      groups: ['staff'],
      fields: { plan: 'pro' },
    }
    const { status, body } = await create({ ...given, groups: ['Staff'] })
    expect([status, body]).toMatchObject([201, { ...given, emailVerified: false }])
    expect([await app.mails(body.email), made.includes(body.email)]).toEqual([[], true])
    expect((await app.logIn(body.email)).status).toBe(400)
    expect(await groupsOf((await recovery.signInByMail(body.email)).client)).toEqual(['staff'])
    expect((await api.call('GET', `/users/${body.id}`)).body.emailVerified).toBe(true)
    expect((await create({ emailVerified: true })).body.emailVerified).toBe(true)
  })

  test('is refused whole, also at an address that is held for a take-back', async () => {
    const { email: held, client } = await app.signUp()
    const { email: taken } = await recovery.move(client)
    const email = newAddress()
    const tries = [
      { email: taken },
      { email: held },
      { email: 'x' },
      { email, username: 'free', fields: { no: '' } },
      { email, groups: ['a b'] },
    ]
    const statuses = []
    for (const body of tries) statuses.push((await create(body)).status)
    expect(statuses).toEqual([409, 409, 400, 400, 400])
    expect((await create({ email, username: 'free' })).status).toBe(201)
    expect((await (await newKey(app)).call('POST', '/users', { email: newAddress() })).status).toBe(
      403,
    )
  })

  test('can be made in the console too, and found by its group', async () => {
    const [{ client }, email] = [await newAdmin(app), 'a@team.example.com']
    expect((await client.fill('/admin/new-user', { email, groups: 'team' })).text).toContain(
      'is made',
    )
    const second = (await create({ email: 'b@team.example.com', groups: ['team'] })).body
    expect(
      tableOn(await client.get('/admin/users?group=team'), 'Users').map(([one]) => one),
    ).toEqual([email, second.email])
    const list = async (query) => (await api.call('GET', `/users?${query}`)).body
    const { nextCursor } = await list('group=Team&limit=1')
    expect(await list(`group=team&cursor=${nextCursor}`)).toEqual({
      users: [second],
      nextCursor: null,
    })
    expect((await list(`group=other&email=${email}`)).users).toEqual([])
  })
})

describe("the operator's invitation", () => {
  const more = { groups: ['staff'], redirectUrl: '/account/name' }
  const invite = (email, own = api) => own.call('POST', '/users/invitations', { email, ...more })

  test('has groups and a destination, for a newcomer and for an account, also when it is sent again', async () => {
    const [email, known] = [newAddress(), await app.signUp()]
    await invite(email)
    await cli(['invitations', 'resend', email], app.env)
    const [first, again] = [await app.mail(email, /invited/), await app.mail(email, /invited/)]
    await (
      await newAdmin(app)
    ).client.fill('/admin/invitations', {
      email: known.email,
      groups: 'staff',
      destination: more.redirectUrl,
    })
    const pages = [
      await app.client().fill(first.link, { password: PASSWORD }),
      await known.client.fill((await app.mail(known.email, /invited/)).link, {}),
    ]
    expect(again.link).toBe(first.link)
    for (const { path, client } of pages)
      expect([path, await groupsOf(client)]).toEqual(['/account/name', ['staff']])
    expect(
      (await api.call('POST', '/users/invitations', { email, redirectUrl: 'https://evil.example' }))
        .status,
    ).toBe(400)
  })

  test('is listed with its groups', async () => {
    const email = newAddress()
    await cli(['users', 'invite', email, '--group', 'staff'], app.env)
    expect((await cli(['invitations', 'list'], app.env)).stdout).toMatch(
      RegExp(`${email} .* staff\n`),
    )
  })
})

test('the webhook hears once of each change, and of each sign-out', async () => {
  const hook = await receiver()
  const own = await startApp({ ...hook.settings, ...withFields })
  const [{ email, client }, key] = [
    await own.signUp({ email: 'ada@example.com' }),
    await newKey(own, '--scope', 'users'),
  ]
  const { id } = await client.user()
  async function heard(step) {
    await recoveryDriver(own).allSent()
    hook.events.length = 0
    await step()
    await recoveryDriver(own).allSent()
    return hook.events
      .filter(({ type }) => type !== 'user.groups_changed')
      .map(({ type, data }) => [type, data])
  }
  const profile = {
    id,
    email,
    name: 'Ada',
    username: await storedName(own, email),
    groups: [],
    fields: { plan: null },
  }
  const changes = { name: 'B', groups: ['staff'], fields: { plan: 'pro' } }
  const patch = () => key.call('PATCH', `/users/${id}`, changes)
  const signedOut = (everywhere) => [['user.signed_out', { id, email, everywhere }]]

  expect(await heard(() => client.post('/account/name', { name: 'Ada' }))).toEqual([
    ['user.updated', profile],
  ])
  expect(await heard(patch)).toEqual([['user.updated', { ...profile, ...changes }]])
  expect(await heard(patch)).toEqual([])
  expect(await heard(() => cli(['groups', 'remove', 'staff', email], own.env))).toEqual([
    ['user.updated', { ...profile, ...changes, groups: [] }],
  ])
  expect(await heard(() => client.post('/logout'))).toEqual(signedOut(false))
  expect(await heard(() => key.call('POST', `/users/${id}/sign-out`))).toEqual(signedOut(true))
  const { link } = await own.ask('/forgot-password', email)
  expect(await heard(() => own.client().fill(link, { password: NEW_PASSWORD }))).toEqual(
    signedOut(true),
  )
})

describe('a verification', () => {
  test('says what it is for, as text, in the mail and on both pages', async () => {
    const to = newAddress()
    const { url } = (await api.start({ to, description: 'Order <b>7</b>\n\n111111', link: true }))
      .body
    const { text, html, link } = await app.mail(to)
    for (const shown of [
      text,
      (await app.client().get(url)).text,
      (await app.client().get(link)).text,
    ])
      expect(shown).toContain('Order <b>7</b> 111111')
    expect(html).not.toContain('<b>7')
    expect((await api.start({ to, description: 'x'.repeat(201) })).status).toBe(400)
  })

  test('is the same for a repeat in another Accept-Language, but not with another body', async () => {
    const to = newAddress()
    const start = (language, more) =>
      api.start({ to, ...more }, { 'idempotency-key': to, 'accept-language': language })
    const { id } = (await start('de')).body
    expect((await start('fr')).body.id).toBe(id)
    for (const more of [{ language: 'fr' }, { description: 'Other' }])
      expect((await start('de', more)).status).toBe(422)
  })
})
