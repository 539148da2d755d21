import { expect, test } from 'vitest'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { newAddress, PASSWORD } from '../support/driver'
import { freePort } from '../support/net'

const app = useApp({
  APP_URL: 'http://auth.example.localhost',
  COOKIE_DOMAIN: 'example.localhost',
  ALLOWED_REDIRECT_ORIGINS: 'http://wiki.example.localhost',
})
const original = 'http://wiki.example.localhost/a%20b?x=1&y=c%2Bd'
const check = (client, headers, query = '') =>
  client.get(`/auth/forward${query}`, { headers, follow: false })

test('a session is answered with its identity, whatever the client claims', async () => {
  const { client } = await app.signUp({ email: 'josé@example.com', name: 'Ada 李 100%' })
  const { status, headers } = await check(client, { 'remote-user': 'admin' })
  expect([
    status,
    ...['user', 'email', 'name'].map((part) => headers.get(`remote-${part}`)),
  ]).toEqual([200, (await client.user()).id, 'jos%C3%A9@example.com', 'Ada %E6%9D%8E 100%25'])
  const anonymous = await check(app.client(), { 'remote-user': 'admin' })
  expect([anonymous.status, anonymous.headers.get('remote-user')]).toEqual([401, null])
})

test.each([
  ['nginx', { 'x-original-url': original }, '', 401],
  [
    'Caddy and Traefik',
    {
      'x-forwarded-proto': 'http',
      'x-forwarded-host': 'wiki.example.localhost',
      'x-forwarded-uri': '/a%20b?x=1&y=c%2Bd',
    },
    '?redirect=1',
    302,
  ],
])(
  'for %s, sign-in leads back to the whole original URL, with a cookie for the domain',
  async (_, headers, query, status) => {
    const { email } = await app.signUp()
    const client = app.client()
    const refusal = await check(client, headers, query)
    expect(refusal.status).toBe(status)
    const [answer] = (
      await client.fill(refusal.headers.get('location'), { email, password: PASSWORD })
    ).hops
    expect(answer).toMatchObject({
      location: original,
      setCookies: [expect.stringContaining('Domain=example.localhost')],
    })
  },
)

test('an origin that is not listed is not returned to', async () => {
  const { headers } = await check(app.client(), { 'x-original-url': 'http://evil.example/' })
  expect(headers.get('location')).toBe('http://auth.example.localhost/login')
})

test('metrics have a port of their own, and count by purpose', async () => {
  const METRICS_PORT = String(await freePort())
  const own = await startApp({ METRICS_PORT, RATE_LIMIT_FORMS: '10' })
  await own.signUp({ byCode: true })
  const { page } = await own.ask('/magic-link', newAddress())
  for (let i = 0; i < 7; i++) await page.submit({ code: '000000' })
  const scrape = () =>
    fetch(`http://127.0.0.1:${METRICS_PORT}/metrics`).then((response) => response.text())
  expect((await scrape()).split('\n')).toEqual(
    expect.arrayContaining([
      'countersign_verifications_total{purpose="signup",event="issued"} 1',
      'countersign_verifications_total{purpose="signup",event="verified"} 1',
      'countersign_verifications_total{purpose="sign-in",event="locked"} 1',
      'countersign_time_to_proof_seconds_count{purpose="signup"} 1',
      'countersign_rate_limited_total{tier="forms"} 1',
      expect.stringMatching(/^countersign_outbox_oldest_age_seconds \d/),
    ]),
  )
  expect((await own.client().get('/metrics')).status).toBe(404)
  travel(11 * 60_000)
  await own.restart()
  await expect.poll(scrape).toContain('{purpose="sign-in",event="expired"} 1')
})
