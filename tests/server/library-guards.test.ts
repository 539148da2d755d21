// What the library tells a host about a request, and the helpers for a host's own tests.
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { testHelpers } from '../../build/app/testing.js'
import { Client } from '../support/client'
import { resetClock, travel } from '../support/clock'
import { FIELDS } from '../support/config'
import { newAddress, PASSWORD } from '../support/driver'
import { startHost, startLibrary } from '../support/host'
import { addClient, addService } from '../support/openid'
import { cli } from '../support/process'
import { playResend } from '../support/resend'

afterEach(resetClock)

async function signUp(host, from = '/dashboard') {
  const [email, client] = [newAddress(), host.client()]
  const login = await client.get(from)
  const signup = login.dom.querySelector('a[href^="/auth/signup"]').getAttribute('href')
  await client.fill(signup, { email })
  const page = await (
    await client.get((await host.mail(email)).link)
  ).submit({ password: PASSWORD })
  const cookie = [...client.cookies].map((pair) => pair.join('=')).join('; ')
  return { email, client, page, headers: new Headers({ cookie }) }
}

describe('getSession', () => {
  test("a signup leads back to the host's page, which sees the user until they sign out", async () => {
    const host = await startHost()
    const { email, client, page } = await signUp(host, '/dashboard?tab=a%26b')
    expect(page.url.href).toBe(`${host.url}/dashboard?tab=a%26b`)
    expect(JSON.parse(page.html)).toEqual({ id: expect.any(String), email, name: null, fields: {} })
    const stolen = client.clone()
    await client.post('/auth/logout')
    for (const one of [client, stolen])
      expect((await one.get('/dashboard')).path).toBe('/auth/login')
  })

  test("a sign-out form on the host's page goes straight to its destination", async () => {
    const host = await startHost()
    const { client } = await signUp(host)
    const postFrom = (page) =>
      client.post(
        '/auth/logout?redirectTo=/',
        {},
        { follow: false, headers: { accept: 'text/html', referer: host.url + page } },
      )
    expect((await postFrom('/dashboard')).hops).toMatchObject([
      { status: 303, location: `${host.url}/` },
    ])
    expect((await postFrom('/auth/account')).status).toBe(200)
  })

  test('a developer at 127.0.0.1 comes back there, and a page elsewhere cannot choose the origin', async () => {
    const host = await startHost()
    const { email } = await signUp(host)
    const alias = host.url.replace('localhost', '127.0.0.1')
    const page = await new Client(alias).fill('/dashboard', { email, password: PASSWORD })
    expect([page.url.href, JSON.parse(page.html).email]).toEqual([`${alias}/dashboard`, email])
    const foreign = { follow: false, headers: { origin: 'https://evil.example' } }
    expect((await host.client().post('/auth/logout?redirectTo=/', {}, foreign)).status).toBe(403)
  })

  test('takes a Request or Headers, in one query, and gives nothing that opens the session', async () => {
    const { auth } = await startLibrary({ config: { fields: FIELDS } })
    const { headers, user } = await (
      await testHelpers(auth)
    ).signIn({ fields: { company: 'Acme' } })
    const { db } = [...globalThis[Symbol.for('countersign')].values()].at(-1).latest.app
    const read = db.read.bind(db)
    const queries = []
    vi.spyOn(db, 'read').mockImplementationOnce((work) =>
      read((tx) =>
        work({
          $lock() {},
          $direct: { query: (sql) => queries.push(sql) && tx.$direct.query(sql) },
        }),
      ),
    )
    const session = await auth.getSession(new Request(auth.url, { headers }))
    expect(queries).toHaveLength(1)
    expect(session).toEqual({
      id: expect.any(String),
      createdAt: expect.any(Date),
      user,
      groups: [],
    })
    expect(user.fields.company).toBe('Acme')
    expect(await auth.getSession(new Headers(headers))).toEqual(session)
    expect(
      await auth.getSession(new Headers({ cookie: `countersign_session=${session.id}` })),
    ).toBe(null)
  })

  test('refuses whom /api/session refuses', async () => {
    const host = await startHost({ settings: { REQUIRE_SECOND_FACTOR: 'staff' } })
    const changes = [
      (email) => cli(['users', 'disable', email], host.env),
      (email) => cli(['groups', 'add', 'staff', email], host.env),
      (email, client) => client.fill('/auth/account/delete', { email }),
      () => travel(15 * DAY),
    ]
    for (const change of changes) {
      const { email, client, headers } = await signUp(host)
      const statusNow = async () =>
        (await fetch(`${host.url}/auth/api/session`, { headers })).status
      expect([await statusNow(), (await host.auth.getSession(headers)).user.email]).toEqual([
        200,
        email,
      ])
      await change(email, client)
      expect([await statusNow(), await host.auth.getSession(headers)]).toEqual([401, null])
    }
  })

  test('wants one of the groups, and refuses a requirement that it does not know', async () => {
    const { auth } = await startLibrary()
    const headers = new Headers(
      (await (await testHelpers(auth)).signIn({ groups: ['Staff'] })).headers,
    )
    const passes = async (group) => !!(await auth.getSession(headers, { group }))
    for (const group of ['staff', 'STAFF', ['admin', 'staff']])
      expect(await passes(group)).toBe(true)
    for (const group of ['admin', '', []]) expect(await passes(group)).toBe(false)
    for (const wrong of [
      { groups: ['admin'] },
      { group: undefined },
      { group: null },
      'admin',
      ['admin'],
      true,
    ])
      await expect(auth.getSession(headers, wrong)).rejects.toThrow('{ recent, group }')
    await expect(auth.getSession()).rejects.toThrow(/Node's request or a Fetch Request/)
  })

  test('a page that wants a recent sign-in is reached by one sign-in, from any state', async () => {
    const host = await startHost()
    const recent = { recent: true }
    host.app.get('/billing', async (request, response) => {
      if (await host.auth.getSession(request, recent)) return response.send('Billing')
      response.redirect(host.auth.signInUrl(request.originalUrl, recent))
    })
    const { email, client } = await signUp(host)
    expect((await client.get('/billing')).html).toBe('Billing')
    travel(11 * MINUTE)
    expect((await client.get('/billing')).path).toBe('/auth/account/confirm')
    expect((await client.fill('/billing', { password: PASSWORD })).html).toBe('Billing')
    expect((await host.client().fill('/billing', { email, password: PASSWORD })).html).toBe(
      'Billing',
    )
  })
})

test.each([
  [undefined, null],
  [null, null],
  [new URL('http://0.0.0.0/a?b'), '/a?b'],
  ['/a b?c=d&e#f', '/a b?c=d&e#f'],
  ['/account', '/account'],
  ['https://shop.example.com/cart', 'https://shop.example.com/cart'],
  ['http://0.0.0.0:8080/dashboard?a=1', '/dashboard?a=1'],
  ['//evil.example/x', null],
  ['http://0.0.0.0//evil.example', null],
  ['javascript:alert(1)', null],
])('signInUrl(%j) leads on to %j', async (given, expected) => {
  const { auth } = await startLibrary({
    settings: { ALLOWED_REDIRECT_ORIGINS: ['https://shop.example.com'] },
  })
  const url = new URL(auth.signInUrl(given), auth.url)
  expect([url.pathname, url.searchParams.get('redirectTo')]).toEqual(['/auth/login', expected])
})

test('getToken takes a live token for the API that the request is under, with its scopes', async () => {
  const host = await startHost()
  const { auth, url } = host
  await fetch(`${url}/auth/livez`)
  const app = { url: auth.url, env: { ...host.env, APP_URL: auth.url } }
  const [notes, elsewhere] = [`${url}/api/notes`, 'https://other.example.com']
  await cli(['apis', 'add', notes, '--scope', 'read,write'], app.env)
  await cli(['apis', 'add', elsewhere, '--scope', 'far'], app.env)
  const client = await addClient(app, ['--api', notes])
  const service = await addService(app, '--api', notes, '--api', elsewhere, '--group', 'robots')
  const person = await signUp(host)
  const tokens = await client.signIn(person.client, { resource: notes, scope: 'openid read' })
  const check = (token, path, requirements) =>
    auth.getToken({ url: path, headers: { authorization: `Bearer ${token}` } }, requirements)

  const token = tokens.access_token
  const request = new Request(`${notes}/7`, { headers: { authorization: `bearer ${token}` } })
  expect(await auth.getToken(request, { scope: 'read' })).toEqual({
    user: { id: expect.any(String), email: person.email, name: null },
    clientId: client.id,
    scopes: ['read'],
    groups: [],
  })
  expect(await check(token, '/api/notes?a=b')).not.toBe(null)
  for (const scope of ['write', ['read', 'write'], ''])
    expect(await check(token, '/api/notes', { scope })).toBe(null)
  for (const path of [
    '/',
    '/api/notes2',
    '/api/notes/../admin',
    '/api/notes/%2e%2e/admin',
    '/x/../api/notes',
  ])
    expect(await check(token, path), path).toBe(null)
  for (const wrong of [tokens.id_token, token.slice(0, -4), 'a.b.c', 'x'])
    expect(await check(wrong, '/api/notes')).toBe(null)
  expect(await auth.getToken(new Request(notes, { headers: person.headers }))).toBe(null)

  const far = (await service.token({ resource: elsewhere })).access_token
  expect(await check(far, '/api/notes')).toBe(null)
  expect(await check(far, '/', { audience: notes })).toBe(null)
  expect(await check(far, '/', { audience: elsewhere })).toMatchObject({
    user: null,
    groups: ['robots'],
  })
  await cli(['users', 'disable', person.email], app.env)
  expect(await check(token, '/api/notes')).toBe(null)
})

describe('countersign/testing', () => {
  test('signs in many users under the default limits, with the hooks, and without a port', async () => {
    const signedUp = []
    const limits = {
      RATE_LIMIT_FORMS: undefined,
      UNPROVED_MAILS_PER_HOUR: undefined,
      PASSWORDS: 'off',
    }
    const hooks = { afterSignup: ({ user }) => void signedUp.push(user.email) }
    const { auth } = await startLibrary({ settings: limits, config: { hooks } })
    const { signIn } = await testHelpers(auth)
    for (let count = 0; count < 60; count++) await signIn()
    const [first, second] = [
      await signIn({ email: 'Ada@Example.com' }),
      await signIn({ email: 'ada@example.com' }),
    ]
    expect(second.user.id).toBe(first.user.id)
    expect(signedUp).toHaveLength(61)
  })

  test('finds a running host as a command does, and skips earlier mails', async () => {
    const host = await startHost({ config: { fields: FIELDS } })
    const email = newAddress()
    await host.client().fill('/auth/signup', { email })
    const earlier = await host.mail(email)
    const helpers = await testHelpers({ settings: host.env })
    onTestFinished(helpers.close)
    await host.client().fill('/auth/signup', { email })
    const mail = await helpers.mail(email)
    expect(mail).toMatchObject({
      code: expect.stringMatching(/^\d{6}$/),
      link: expect.stringContaining(host.auth.url),
    })
    expect(mail.link).not.toBe(earlier.link)

    const { user, headers, cookies } = await helpers.signIn({ email, groups: ['staff'] })
    expect(await (await fetch(`${host.url}/dashboard`, { headers })).json()).toEqual(user)
    expect(cookies).toContainEqual({
      name: 'countersign_session',
      value: expect.any(String),
      url: host.url,
    })
  })

  test('refuses to run where mail would really be sent', async () => {
    const resend = await playResend()
    onTestFinished(resend.close)
    const { auth } = await startLibrary({ settings: resend.settings })
    await expect(testHelpers(auth)).rejects.toThrow(/without a mail provider/)
  })
})
