// Requests as they arrive after a proxy, or other apps on the domain, have had a hand in them.
import { once } from 'node:events'
import { connect } from 'node:net'
import { describe, expect, test } from 'vitest'
import { startApp, useApp } from '../support/app'

const app = useApp()

describe('of several session cookies', () => {
  const tokenOf = ({ client }) => client.cookies.get('countersign_session')
  const browserWith = (...tokens) =>
    app.client({ cookie: tokens.map((token) => `countersign_session=${token}`).join('; ') })

  test('the live one counts, wherever it stands', async () => {
    const [dead, live] = [await app.signUp(), await app.signUp()]
    const deadToken = tokenOf(dead)
    await dead.client.post('/logout')
    for (const tokens of [
      [deadToken, tokenOf(live)],
      [tokenOf(live), deadToken],
      ['broken', tokenOf(live), ''],
    ]) {
      expect((await browserWith(...tokens).user()).email).toBe(live.email)
      expect((await browserWith(...tokens).get('/auth/forward')).status).toBe(200)
      expect((await browserWith(...tokens).get('/account')).text).toContain(live.email)
    }
  })

  test('the newest sign-in counts, and signing out ends them all', async () => {
    const tokens = [await app.signUp(), await app.signUp()].map(tokenOf)
    const newest = await browserWith(tokens[1]).user()
    expect(await browserWith(...tokens.toReversed()).user()).toEqual(newest)
    await browserWith(...tokens).post('/logout', {}, { follow: false })
    for (const token of tokens) expect(await browserWith(token).user()).toBeNull()
  })
})

test.each([
  ['same-origin', '/login'],
  ['same-site', '/logout'],
  ['cross-site', '/logout'],
  ['none', '/logout'],
])('a form with a hidden origin and Sec-Fetch-Site: %s ends at %s', async (site, path) => {
  const { client } = await app.signUp()
  const headers = { origin: 'null', 'sec-fetch-site': site }
  expect((await client.post('/logout', {}, { headers })).path).toBe(path)
  expect((await client.user()) === null).toBe(site === 'same-origin')
})

test('an address counts against one rate limit, however the proxy writes it', async () => {
  const own = await startApp({ RATE_LIMIT_FORMS: '1', TRUST_PROXY: '1' })
  for (const [first, ...others] of [
    ['198.51.100.8:5001', '198.51.100.8:5002', '198.51.100.8', '[::ffff:198.51.100.8]:5003'],
    ['198.51.100.9:5001', '::ffff:198.51.100.9', '::ffff:198.51.100.9:5002', '"198.51.100.9:1"'],
    ['[2001:db8::1]:5001', '[2001:db8::2]', '2001:db8:0:0:0:0:0:1:5002', '2001:db8::1%eth0'],
    ['unknown', '_hidden1', 'proxy.example:5001'],
  ]) {
    const post = async (ip) => (await own.client({ 'x-forwarded-for': ip }).post('/login')).status
    expect([first, await post(first)]).toEqual([first, 400])
    for (const ip of others) expect([ip, await post(ip)]).toEqual([ip, 429])
  }
  expect(own.log.map((line) => JSON.parse(line).ip)).toContain('198.51.100.8')
})

test("other apps' cookies are put up with; past 64 kB the page and the log say so", async () => {
  const { client, email } = await app.signUp()
  const addCookies = (from, to) => {
    for (let i = from; i < to; i++) client.cookies.set(`other${i}`, 'x'.repeat(4000))
  }
  addCookies(0, 12)
  expect((await client.get('/account')).text).toContain(email)
  addCookies(12, 60)
  expect(await client.get('/account')).toMatchObject({
    status: 431,
    text: expect.stringContaining("Clear this site's cookies"),
  })
  expect(app.log.map((line) => JSON.parse(line)).filter(({ status }) => status === 431)).toEqual([
    expect.objectContaining({ level: 'warn', msg: expect.stringContaining('64 kB') }),
  ])
})

test('a request that is not HTTP gets a 400, and its connection is closed', async () => {
  const socket = connect(Number(app.env.PORT), '127.0.0.1')
  socket.write('nonsense\r\n\r\n')
  const [answer] = await Promise.all([once(socket, 'data'), once(socket, 'close')])
  expect(String(answer)).toMatch(/^HTTP\/1.1 400 /)
})

test('an idle connection is kept longer than the two minutes for which Caddy reuses it', async () => {
  const { headers } = await app.client().get('/healthz')
  expect(Number(/timeout=(\d+)/.exec(headers.get('keep-alive'))[1])).toBeGreaterThan(120)
})

describe('a CORS preflight', () => {
  const allowing = useApp({ FORWARD_AUTH_PREFLIGHT: 'true' })
  const cors = { origin: 'https://spa.example', 'access-control-request-method': 'PUT' }
  const [caddy, nginx] = [{ 'x-forwarded-method': 'OPTIONS' }, { 'x-original-url': 'https://a/' }]
  const check = (client, method, headers) =>
    client.request('/auth/forward', { method, headers, follow: false })

  test.each([
    ['Caddy and Traefik', 'GET', { ...cors, ...caddy }],
    ['nginx', 'OPTIONS', { ...cors, ...nginx }],
  ])('through %s passes only when the setting is on, and with no identity', async (_, ...asked) => {
    expect((await check(app.client(), ...asked)).status).toBe(401)
    for (const client of [allowing.client(), (await allowing.signUp()).client]) {
      const { status, headers } = await check(client, ...asked)
      expect([status, headers.get('remote-user'), headers.get('remote-email')]).toEqual([
        200,
        '',
        '',
      ])
    }
  })

  test.each([
    ['another method', 'GET', { ...cors, 'x-forwarded-method': 'DELETE' }],
    ['no origin', 'GET', { 'access-control-request-method': 'PUT', ...caddy }],
    ['no method to ask about', 'GET', { origin: cors.origin, ...caddy }],
    ['a method that only the client claims, through nginx', 'GET', { ...cors, ...nginx, ...caddy }],
    [
      'the same, through Caddy',
      'GET',
      { ...cors, 'x-forwarded-method': 'GET', 'x-original-method': 'OPTIONS' },
    ],
  ])('with %s is none, and is refused', async (_, ...asked) => {
    expect((await check(allowing.client(), ...asked)).status).toBe(401)
  })
})
