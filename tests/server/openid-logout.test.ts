// Back-channel logout.
import { createRemoteJWKSet, decodeJwt, jwtVerify } from 'jose'
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { resetClock, travel } from '../support/clock'
import { NEW_PASSWORD, PASSWORD } from '../support/driver'
import { turnOnAuthenticator } from '../support/factors'
import { localServer } from '../support/net'
import { addClient, OFFLINE } from '../support/openid'
import { cli } from '../support/process'
import { recoveryDriver } from '../support/recovery'

async function listener() {
  const heard = { tokens: [], tries: 0, answer: (response) => response.end() }
  const server = await localServer(async ({ body }, response) => {
    heard.tries++
    await heard.answer(response)
    if (response.statusCode === 200)
      heard.tokens.push(new URLSearchParams(body).get('logout_token'))
  })
  const about = ({ sub }) =>
    heard.tokens
      .map(decodeJwt)
      .filter((claims) => claims.sub === sub)
      .map(({ sid }) => sid)
  return Object.assign(heard, server, { about, flags: ['--backchannel-logout-uri', server.url] })
}

const app = useApp()
const recovery = recoveryDriver(app)
const heard = await listener()
const run = (...args) => cli(args, app.env)
let wiki
beforeAll(async () => void (wiki = await addClient(app, [...heard.flags, '--group', 'staff'])))
afterAll(heard.close)
afterEach(resetClock)

/** `client` is the browser that made the account. `other` has used the app. */
async function signedIn() {
  const { email, client } = await app.signUp()
  await run('groups', 'add', 'staff', email)
  const { client: other } = await app.logIn(email)
  return { email, client, other, claims: (await wiki.signIn(other, OFFLINE)).claims() }
}

const ends = {
  'signing out': ({ other }) => other.post('/logout'),
  'ending the other sessions': ({ client }) => client.fill('/account/sessions', { intent: 'all' }),
  'a new password': ({ client }) =>
    client.fill('/account/password', { currentPassword: PASSWORD, password: NEW_PASSWORD }),
  'a take-back': async ({ other }) => recovery.useLink((await recovery.move(other)).link),
  'another account signing in there': async ({ other }) =>
    other.post('/login', { email: (await app.signUp()).email, password: PASSWORD }),
  'disconnecting the app': ({ client }) =>
    client.post('/account?index', { intent: 'disconnect', id: wiki.id }),
  'deleting the account': ({ client, email }) => client.fill('/account/delete', { email }),
  'erasing it': ({ email }) => run('users', 'delete', email),
  'disabling it': ({ email }) => run('users', 'disable', email),
  'leaving the group': ({ email }) => run('groups', 'remove', 'staff', email),
  'signing everybody out': () => run('sessions', 'revoke', '--all'),
}

test.each(Object.keys(ends))('the app hears of %s', async (how) => {
  const person = await signedIn()
  await ends[how](person)
  await expect.poll(() => heard.about(person.claims)).toEqual([person.claims.sid])
})

test('the token is as the standard has it, and is about that one session', async () => {
  const { client, other, email, claims } = await signedIn()
  const kept = (await wiki.signIn(client)).claims()
  await other.post('/account/confirm', { email, password: PASSWORD })
  expect([(await wiki.signIn(other)).claims().sid, kept.sid === claims.sid]).toEqual([
    claims.sid,
    false,
  ])
  await other.post('/logout')
  await expect.poll(() => heard.about(claims)).toEqual([claims.sid])

  const token = heard.tokens.find((one) => decodeJwt(one).sid === claims.sid)
  const keys = createRemoteJWKSet(new URL(`${app.url}/oidc/jwks`))
  const { payload } = await jwtVerify(token, keys, {
    issuer: app.url,
    audience: wiki.id,
    typ: 'logout+jwt',
  })
  expect(Object.keys(payload).sort().join()).toBe('aud,events,exp,iat,iss,jti,sid,sub')
  expect(payload.events).toEqual({ 'http://schemas.openid.net/event/backchannel-logout': {} })
  expect(wiki.config.serverMetadata()).toMatchObject({ backchannel_logout_session_supported: true })
})

test('a session that gets a new token is not taken for ended', async () => {
  const { other, email, claims } = await signedIn()
  await run('groups', 'add', 'admin', email)
  await turnOnAuthenticator(other)
  expect((await wiki.signIn(other)).claims().sid).toBe(claims.sid)
})

test.each([
  ['is idle', {}, 15 * DAY],
  ['has reached its longest life', { SESSION_MAX_DAYS: '1' }, 2 * DAY],
])('the app hears of a session that %s', async (_, settings, ms) => {
  const own = await startApp(settings)
  const claims = (
    await (await addClient(own, heard.flags)).signIn((await own.signUp()).client)
  ).claims()
  travel(ms)
  await own.restart()
  await expect.poll(() => heard.about(claims)).toEqual([claims.sid])
})

test('it survives an outage of either side, with a fresh token, and holds up no other app', async () => {
  const [own, down, hanging] = [await startApp(), await listener(), await listener()]
  onTestFinished(down.close)
  down.answer = (response) => response.writeHead(503).end()
  hanging.answer = () => new Promise(() => {})
  const { client, email } = await own.signUp()
  let claims
  for (const { flags } of [hanging, down, heard])
    claims = (await (await addClient(own, flags)).signIn(client)).claims()
  await own.server.stop()
  await cli(['users', 'disable', email], own.env)
  await own.restart()
  await expect
    .poll(() => [heard.about(claims).length, down.tries > 0, hanging.tries])
    .toEqual([1, true, 1])
  hanging.close()
  await expect
    .poll(async () => (await cli(['outbox'], own.env)).stdout)
    .toMatch(/logout +queued.*answered 503/)

  travel(30 * MINUTE)
  down.answer = (response) => response.end()
  await expect.poll(() => down.tokens.length).toBe(1)
  expect(decodeJwt(down.tokens[0]).exp * 1000).toBeGreaterThan(Date.now())
})
