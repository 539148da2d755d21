import { expect, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { challengeIn, newDevice } from '../support/bound-device'
import { travel } from '../support/clock'
import { PASSWORD } from '../support/driver'
import { turnOnAuthenticator } from '../support/factors'
import { addClient, leadsTo } from '../support/openid'
import { cli } from '../support/process'

const BOUND = { DEVICE_BOUND_SESSIONS: 'true' }
const app = useApp(BOUND)

async function signIn(email, own = app) {
  const client = own.client()
  const answer = await client.post('/login', { email, password: PASSWORD }, { follow: false })
  return { client, challenge: challengeIn(answer) }
}

async function boundSession(own = app, alg) {
  const { email } = await own.signUp()
  const [{ client, challenge }, device] = [await signIn(email, own), await newDevice(alg)]
  expect(await device.register(client, challenge)).toBe(200)
  return { email, client, challenge, device }
}

test.each(['ES256', 'RS256'])(
  'with a key of %s, copied cookies stop working everywhere, and the owner goes on',
  async (alg) => {
    const openId = await addClient(app)
    const { client, device } = await boundSession(app, alg)
    const copy = client.clone()
    const worksAt = async (browser) => [
      (await browser.get('/account')).path === '/account',
      (await browser.get('/api/session')).status === 200,
      (await browser.get('/auth/forward', { follow: false })).status === 200,
      !!leadsTo(await browser.get((await openId.request()).url))?.searchParams.has('code'),
    ]
    expect(await worksAt(copy)).toEqual([true, true, true, true])
    travel(10 * MINUTE)
    expect((await device.refresh(client)).status).toBe(200)
    expect(await worksAt(copy)).toEqual([false, false, false, false])
    expect(await worksAt(client)).toEqual([true, true, true, true])
    expect((await client.get('/account')).text.match(/Bound to its device/g)).toHaveLength(1)
  },
)

test('only the requests that were under way at the binding work without the second cookie', async () => {
  const { client } = await boundSession()
  client.cookies.delete('countersign_device')
  expect(await client.user()).not.toBeNull()
  travel(MINUTE)
  expect(await client.user()).toBeNull()
})

test("a copy cannot refresh, replay a proof, register a key, or use its own session's cookie", async () => {
  const [{ client, device, challenge }, thief] = [await boundSession(), await boundSession()]
  const copy = client.clone()
  expect(await thief.device.register(copy, challenge)).toBe(401)
  travel(10 * MINUTE)
  const proof = await device.prove(client)
  expect((await device.post(client, device.id, proof)).status).toBe(200)
  expect((await device.post(copy, device.id, proof)).status).toBe(403)
  expect((await thief.device.refresh(copy, device.id)).status).toBe(403)
  expect((await thief.device.refresh(copy)).status).toBe(200)
  expect([await copy.user(), await client.user()]).toEqual([null, expect.anything()])
})

test('a copy of a session that is not bound gets no challenge, and another challenge does not fit', async () => {
  const own = await startApp({ ...BOUND, ALLOWED_REDIRECT_ORIGINS: 'https://app.example.com' })
  const { email } = await own.signUp()
  const [{ client, challenge }, other] = [await signIn(email, own), await signIn(email, own)]
  const page = await client.get('/login?redirectTo=https://app.example.com/')
  expect(page.hops[0].setCookies.join()).toContain('countersign_session')
  expect(page.headers.has('secure-session-registration')).toBe(false)
  const device = await newDevice()
  expect(await device.register(client, other.challenge)).toBe(401)
  travel(20 * MINUTE)
  expect(await device.register(client, challenge)).toBe(401)
  expect(await client.user()).not.toBeNull()
})

test('a session stays bound when it gets a new token, and when the setting is turned off', async () => {
  const own = await startApp({ ...BOUND, REQUIRE_SECOND_FACTOR: 'staff' })
  const { email, client, device } = await boundSession(own)
  await cli(['groups', 'add', 'staff', email], own.env)
  await turnOnAuthenticator(client)
  travel(10 * MINUTE)
  expect(await client.user()).toBeNull()
  await device.refresh(client)
  await own.restart({ DEVICE_BOUND_SESSIONS: 'false' })
  expect(await client.user()).not.toBeNull()
  travel(10 * MINUTE)
  expect([await client.user(), (await device.post(client, device.id)).status]).toEqual([
    null,
    expect.not.toBeOneOf([200]),
  ])
})

test('an owner whose refresh fails signs in again, and the browser is told when a session has ended', async () => {
  const { email, client, device } = await boundSession()
  travel(10 * MINUTE)
  const form = await client.get('/account/name')
  expect((await form.submit({ email, password: PASSWORD })).path).toBe('/account/name')
  expect(JSON.parse((await device.post(client, device.id)).html)).toMatchObject({ continue: false })
})

test('the proxy check sends a browser without the second cookie here, and back only if it then has one', async () => {
  const own = await startApp({ ...BOUND, ALLOWED_REDIRECT_ORIGINS: 'https://app.example.com' })
  const { client, device } = await boundSession(own)
  travel(10 * MINUTE)
  client.cookies.delete('countersign_device')
  const headers = { 'x-original-url': 'https://app.example.com/report' }
  const here = (await client.get('/auth/forward', { headers })).headers.get('location')
  expect((await client.get(here)).path).toBe('/login')
  await device.refresh(client)
  expect((await client.get(here)).headers.get('location')).toBe('https://app.example.com/report')
  expect((await client.get('/auth/device/resume?redirectTo=https://evil.example')).path).toBe(
    '/login',
  )
})

test('without the setting, no browser is asked to bind', async () => {
  const own = await startApp()
  expect((await signIn((await own.signUp()).email, own)).challenge).toBeUndefined()
})
