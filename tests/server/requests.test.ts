import { once } from 'node:events'
import { mkdirSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import express from 'express'
import { describe, expect, onTestFinished, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { serveFiles } from '~/server/express/front-end'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { newAddress, PASSWORD } from '../support/driver'
import { tempDir } from '../support/net'

const app = useApp()
const FORM = { 'content-type': 'application/x-www-form-urlencoded' }

describe.each(['/signup', '/login', '/verify/x', '/link/x', '/account/name'])(
  'a post to %s',
  (path) => {
    const chunked = () => ({
      body: new Blob(['email=', 'a'.repeat(200_000)]).stream(),
      duplex: 'half',
    })
    test.each([
      ['over 16 kB', () => ({ body: `email=${'a'.repeat(16 * 1024)}` }), 413, '16 kB'],
      ['over 16 kB in chunks', chunked, 413, '16 kB'],
      [
        'as JSON',
        () => ({ body: '{}', headers: { 'content-type': 'application/json' } }),
        415,
        'content type',
      ],
      [
        'with a repeated field',
        () => ({ body: 'email=a&%65mail=b' }),
        400,
        '“email” was sent more than once',
      ],
      ['with broken percent-encoding', () => ({ body: 'email=%E0%A4%A' }), 400, 'percent-encoding'],
      [
        'with bytes that are not UTF-8',
        () => ({ body: Buffer.from('email=\xe9', 'latin1') }),
        400,
        'UTF-8',
      ],
      ['with a NUL byte', () => ({ body: 'email=a%00' }), 400, 'NUL'],
      [
        'from another origin',
        () => ({ headers: { origin: 'https://evil.example' } }),
        403,
        'another origin',
      ],
      ['from a null origin', () => ({ headers: { origin: 'null' } }), 403, 'hid the origin'],
      [
        'from another site that names no origin',
        () => ({ headers: { 'sec-fetch-site': 'cross-site' } }),
        403,
        'another origin',
      ],
    ])('%s is refused with the cause', async (_, init, status, cause) => {
      const { headers, ...rest } = init()
      const page = await app
        .client()
        .request(path, { method: 'POST', ...rest, headers: { ...FORM, ...headers } })
      expect(page).toMatchObject({ status, text: expect.stringContaining(cause) })
    })
  },
)

describe('a URL', () => {
  /** Unlike `fetch`, it sends the path as it is. */
  async function statusOf(path, method = 'GET') {
    const [response] = await once(request(app.url, { path, method }).end(), 'response')
    return response.resume().statusCode
  }

  test.each([
    ['slashes', `/login${'/'.repeat(60_000)}x`],
    ['backslashes', `/login${'\\'.repeat(60_000)}x`],
    ['both', `/link/a${'/\\'.repeat(51)}x`],
    ['parameters', `/login?${'a&'.repeat(30_000)}`],
    ['parameters for OpenID', `/oidc/auth?${'resource=a&'.repeat(101)}`],
  ])('with too many %s is refused before it is routed', async (_, path) => {
    expect([await statusOf(path), await statusOf(path, 'POST')]).toEqual([414, 414])
  })

  test('can have 100 slashes and 100 parameters, and slashes in its query do not count', async () => {
    const query = Array(100).fill('a=///').join('&')
    expect(await statusOf(`/login${'/'.repeat(99)}?${query}`)).toBe(200)
    expect(await statusOf(`/login${'/'.repeat(100)}`)).toBe(414)
    expect((await app.client().get(`/login?${query}&b`)).text).toContain('more than 100')
  })

  test('that would be refused is no destination', async () => {
    const { email } = await app.signUp()
    const redirectTo = `/a${'/'.repeat(3000)}x`
    const page = await app.client().post('/login', { email, password: PASSWORD, redirectTo })
    expect(page.path).toBe('/account')
  })
})

test('a file in public/.well-known is served, and a hidden file is not', async () => {
  const { path: folder, remove } = tempDir()
  onTestFinished(remove)
  mkdirSync(`${folder}/.well-known`)
  writeFileSync(`${folder}/.well-known/security.txt`, 'Contact: us')
  writeFileSync(`${folder}/.env`, 'A=1')
  const server = express().use(serveFiles(folder)).listen(0, '127.0.0.1')
  onTestFinished(() => server.close().closeAllConnections())
  await once(server, 'listening')
  const get = (path) => fetch(`http://127.0.0.1:${server.address().port}${path}`)
  expect(await (await get('/.well-known/security.txt')).text()).toBe('Contact: us')
  expect((await get('/.env')).status).toBe(404)
})

test('no odd request to any route gets a 500', async () => {
  const { client } = await app.signUp()
  const routes = [
    'signup',
    'login',
    'magic-link',
    'forgot-password',
    'onboarding',
    'reset-password',
    'two-factor',
    'verify',
    'verify/x',
    'verify/x/status',
    'link',
    'link/x',
    'link/%',
    'link/%00',
    'passkey-options/x',
    'assets',
    'assets/x.js',
    'healthz',
    'webhooks/resend',
    'dev/inbox/x',
    'dev/inbox.json?limit=-1&to=%ff',
    'login?_data=x',
    'onboarding?grant=%00',
    'account',
    ...'confirm name email phone password passkeys sessions two-factor delete export'
      .split(' ')
      .map((page) => `account/${page}`),
  ]
  const bodies = [
    {},
    { __intent__: '{', __state__: '{', 'a[999999999]': '', '__proto__.x': '1' },
    { intent: 'passkey', credential: '{"id":"a","response":1}' },
    { intent: 'resend', id: 'x', code: '𝟘'.repeat(6), redirectTo: 'http://[' },
  ]
  for (const who of [client, app.client()]) {
    for (const route of routes) {
      const pages = [
        await who.get(`/${route}`),
        await who.request(`/${route}`, { method: 'OPTIONS' }),
      ]
      for (const body of bodies) pages.push(await who.post(`/${route}`, body))
      expect([route, pages.filter(({ status }) => status >= 500).length]).toEqual([route, 0])
    }
  }
})

test.each(['x', '%E0%A4%A', 'a'.repeat(32), '"; =;;'])(
  'the cookie %j is no session, and breaks no page',
  async (value) => {
    const client = app.client({
      cookie: `countersign_session=${value}; countersign_browser=${value}`,
    })
    expect(await client.get('/account')).toMatchObject({ status: 200, path: '/login' })
    expect(await client.user()).toBeNull()
  },
)

test('a browser that blocks cookies is told so, before any mail is sent or link spent', async () => {
  const email = newAddress()
  const { link } = await app.ask('/signup', newAddress())
  for (const [path, fields] of [
    ['/signup', { email }],
    ['/login', { email, password: PASSWORD }],
    [link, { password: PASSWORD }],
  ]) {
    const page = await app.client().get(path)
    page.client.cookies.clear()
    expect((await page.submit(fields)).text).toContain('Allow cookies')
  }
  expect(await app.read((tx) => tx.message.count({ where: { recipient: email } }))).toBe(0)
  expect((await app.client().get(link)).status).toBe(200)
})

test('a filled honeypot sends nothing', async () => {
  const email = newAddress()
  expect((await app.client().fill('/signup', { email, leave_blank: 'x' })).status).toBe(400)
  expect(await app.read((tx) => tx.message.count({ where: { recipient: email } }))).toBe(0)
})

describe('what people type', () => {
  test('is tidied the same on every form, and two spellings of a domain are one account', async () => {
    const email = "o'neil+r&d@xn--bcher-kva.example"
    await app.signUp({ email })
    const typed = "O’Neil <O'Neil+R&D@Bücher.example>\u200b"
    expect((await app.logIn(typed)).text).toContain("o'neil+r&d@bücher.example")
    for (const path of ['/magic-link', '/forgot-password', '/signup']) {
      const page = await app.client().fill(path, { email: typed })
      expect((await app.mail(email)).subject).not.toContain('no account')
      const again = await page.client.get(
        page.dom.querySelector('.card-footer a').getAttribute('href'),
      )
      expect(again.dom.querySelector('[name=email]').getAttribute('value')).toBe(
        "o'neil+r&d@bücher.example",
      )
    }
  })

  test.each(['/signup', '/magic-link', '/forgot-password', '/login'])(
    'into %s is kept when it is refused, with the cause',
    async (path) => {
      const page = await app.client().fill(path, { email: 'ada@example,com' })
      expect(page).toMatchObject({ status: 400, text: expect.stringContaining('comma') })
      expect(page.dom.querySelector('[autofocus][aria-invalid]').getAttribute('value')).toBe(
        'ada@example,com',
      )
    },
  )

  test('gets a hint for a mistyped domain, and its mail all the same', async () => {
    const { page, code } = await app.ask('/signup', 'ada@gmial.com')
    expect(page.text).toContain('Did you mean ada@gmail.com?')
    expect(code).toBeDefined()
    expect((await app.logIn('ada@gmial.com')).text).toContain('Did you mean ada@gmail.com?')
  })

  test.each(['<b>Ada</b> & 100%', '李雷', '=1+1', '</script><script>alert(1)'])(
    'as the name %s stays text in pages, headers and the export',
    async (name) => {
      const { client } = await app.signUp({ name })
      const page = await client.get('/account')
      expect(page.text).toContain(name)
      expect(page.html).not.toMatch(/<b>|<script>alert/)
      expect(
        decodeURIComponent((await client.get('/auth/forward')).headers.get('remote-name')),
      ).toBe(name)
      expect(JSON.parse((await client.post('/account/export.json')).html).name).toBe(name)
    },
  )
})

test('ALLOWED_EMAIL_DOMAINS keeps other domains out, also those that already have accounts', async () => {
  const own = await startApp()
  const { email, client } = await own.signUp({ email: newAddress('example.org') })
  await own.restart({ ALLOWED_EMAIL_DOMAINS: 'Example.com, @bücher.example' })
  for (const domain of [
    'example.org',
    'evilexample.com',
    'example.com.evil.example',
    'sub.example.com',
  ]) {
    expect((await own.client().fill('/signup', { email: newAddress(domain) })).text).toContain(
      'Only addresses at example.com',
    )
  }
  for (const local of ['eve%evil.example', 'evil.example!eve', '=?x?q?eve=40evil.example=3e?=']) {
    expect((await own.client().fill('/signup', { email: `${local}@example.com` })).status).toBe(400)
  }
  expect(await client.user()).toBeNull()
  expect((await own.logIn(email)).text).toContain('Only addresses at')
  const insider = await own.signUp()
  expect(
    (await insider.client.fill('/account/email', { email: newAddress('example.org') })).status,
  ).toBe(400)
})

test('throwaway domains are refused only when the operator asks', async () => {
  await app.ask('/signup', newAddress('mailinator.com'))
  const own = await startApp({ BLOCK_THROWAWAY_DOMAINS: 'true' })
  for (const domain of ['mailinator.com', 'x.mailinator.com']) {
    expect((await own.client().fill('/signup', { email: newAddress(domain) })).text).toContain(
      'Throwaway',
    )
  }
  await own.ask('/signup', 'r&d@gmail.com')
})

describe('the rate limits', () => {
  const post = (on, path, ip) =>
    on.client(ip && { 'x-forwarded-for': ip }).post(path, { email: 'x' })

  test('count every spelling of a POST, say when to try again, and leave pages, assets and checks alone', async () => {
    const own = await startApp({ RATE_LIMIT_FORMS: '4', RATE_LIMIT_PAGES: '2' })
    const paths = ['/LOGIN', '/login/', '/%6cogin', '/login?_data=routes/login']
    for (const [i, path] of paths.entries())
      expect((await post(own, path, `192.0.2.${i}`)).status).toBe(400)
    for (const path of [...paths, '/login.data', '/nowhere']) {
      const page = await post(own, path, '192.0.2.99')
      expect(page).toMatchObject({
        status: 429,
        text: expect.stringMatching(/Try again in \d+ (second|minute)/),
      })
      expect(Number(page.headers.get('retry-after'))).toBeGreaterThan(0)
    }

    const client = own.client()
    const stylesheet = (await client.get('/login')).dom
      .querySelector('[rel=stylesheet]')
      .getAttribute('href')
    expect([(await client.get('/login')).status, (await client.get('/login')).status]).toEqual([
      200, 429,
    ])
    for (const path of [stylesheet, '/favicon.svg', '/healthz'])
      expect((await client.get(path)).status).toBe(200)
    for (const path of ['/auth/forward', '/api/session'])
      expect((await client.get(path)).status).toBe(401)
    travel(MINUTE)
    expect((await post(own, '/login')).status).toBe(400)
  })

  test('behind a proxy count by the address it reports, and IPv6 by subnet', async () => {
    const own = await startApp({ RATE_LIMIT_FORMS: '1', TRUST_PROXY: '1' })
    const statuses = []
    for (const ip of [
      '192.0.2.1',
      '192.0.2.2',
      '192.0.2.3, 192.0.2.2',
      '2001:db8:0:1::1',
      '2001:db8:0:2::9',
      '2001:db8:1::1',
    ]) {
      statuses.push((await post(own, '/login', ip)).status)
    }
    expect(statuses).toEqual([400, 400, 429, 400, 429, 400])
  })

  test('as they come let an office of 30 sign up within a minute', async () => {
    const own = await startApp({ RATE_LIMIT_FORMS: '', RATE_LIMIT_PAGES: '' })
    for (let i = 0; i < 30; i++) await own.signUp()
    expect(await own.read((tx) => tx.user.count())).toBe(30)
  })
})

test('the local inbox refuses a request through a proxy or under a foreign name', async () => {
  for (const path of [
    '/dev/inbox',
    '/DEV/inbox.json',
    '/dev/inbox/sample-signup',
    '/dev/inbox?_data=routes/dev.inbox',
  ]) {
    const statuses = []
    for (const headers of [
      {},
      { 'x-forwarded-for': '127.0.0.1' },
      { forwarded: 'for=127.0.0.1' },
      { via: '1.1 proxy' },
      { host: 'evil.example' },
    ]) {
      const [response] = await once(request(app.url + path, { headers }).end(), 'response')
      statuses.push(response.resume().statusCode)
    }
    expect(statuses).toEqual([200, 404, 404, 404, 404])
  }
})

test('pages have a strict policy, are not cached, and a wrong address gets a proper page', async () => {
  const page = await app.client().get('/nowhere')
  expect(page).toMatchObject({ status: 404, text: expect.stringContaining('Page not found') })
  expect(page.headers.get('content-security-policy')).toMatch(
    /^default-src 'none'(?!.*unsafe).*script-src 'self' 'nonce-/,
  )
  expect([page.headers.get('cache-control'), page.headers.get('referrer-policy')]).toEqual([
    'no-store',
    'same-origin',
  ])
})

test('a fault gets a proper 500 page, and a log line with the id of the request', async () => {
  const { page, client } = await app.ask('/signup?redirectTo=/x', newAddress())
  await app.write((tx) =>
    tx.verification.update({
      where: { id: page.path.split('/')[2] },
      data: { redirectTo: 'damaged' },
    }),
  )
  const broken = await client.get(page.path)
  expect(broken).toMatchObject({
    status: 500,
    text: expect.stringContaining('Something went wrong'),
  })
  expect(broken.html).not.toContain('APP_SECRET')
  expect(app.log.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ level: 'error', requestId: broken.headers.get('x-request-id') }),
  )
})
