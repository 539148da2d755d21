// Countersign as an OpenID provider: how long tokens work, and what is stored of them.
import { createPublicKey, verify } from 'node:crypto'
import { beforeAll, describe, expect, test } from 'vitest'
import { DAY, HOUR, MINUTE } from '~/base/time'
import { tables } from '~/db/copy'
import { newKey } from '../support/api'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, PASSWORD } from '../support/driver'
import { newPasskey } from '../support/factors'
import { addClient, leadsTo, OFFLINE } from '../support/openid'
import { cli } from '../support/process'

const app = useApp()
let grafana, staff
beforeAll(async () => {
  grafana = await addClient(app)
  staff = await addClient(app, ['--group', 'staff'])
})

async function newCode(browser, client = grafana) {
  const { url, grant } = await client.request(OFFLINE)
  return grant(leadsTo(await browser.get(url)))
}

describe('used once', () => {
  const twenty = (call) => Promise.all(Array.from({ length: 20 }, call))

  async function expectOneWinnerThenRevoked(answers) {
    const [winner, ...others] = answers.sort((a, b) => a.status - b.status)
    expect(winner.status).toBe(200)
    expect(others.map(({ error }) => error)).toEqual(Array(19).fill('invalid_grant'))
    expect(await grafana.works(winner)).toBe(false)
  }

  test('a code, under 20 simultaneous tries', async () => {
    const code = await newCode((await app.signUp()).client)
    await expectOneWinnerThenRevoked(await twenty(() => grafana.post('token', code)))
  })

  test('a refresh token, under 20 simultaneous tries', async () => {
    const { refresh_token } = await grafana.signIn((await app.signUp()).client, OFFLINE)
    await expectOneWinnerThenRevoked(await twenty(() => grafana.refresh(refresh_token)))
  })

  test("a refresh token rotates, and an old one ends that sign-in's tokens and no other's", async () => {
    const { client } = await app.signUp()
    const [first, other] = [
      await grafana.signIn(client, OFFLINE),
      await grafana.signIn(client, OFFLINE),
    ]
    const second = await grafana.refresh(first.refresh_token)
    expect(second.refresh_token).not.toBe(first.refresh_token)
    const third = await grafana.refresh(second.refresh_token)
    expect(await grafana.works(third)).toBe(true)
    expect((await grafana.refresh(first.refresh_token)).error).toBe('invalid_grant')
    expect([await grafana.works(third), await grafana.works(other)]).toEqual([false, true])
  })
})

test('a client can use, look at and revoke its own tokens only', async () => {
  const { client } = await app.signUp()
  const tokens = await grafana.signIn(client, OFFLINE)
  const token = tokens.refresh_token
  expect((await staff.post('token', await newCode(client))).error).toBe('invalid_grant')
  expect((await staff.refresh(token)).error).toBe('invalid_grant')
  expect((await staff.post('introspect', { token })).active).toBe(false)
  expect((await grafana.userinfo(token)).status).toBe(401)
  await staff.post('revoke', { token })
  expect(await grafana.post('introspect', { token })).toMatchObject({
    active: true,
    sub: tokens.claims().sub,
  })
  await grafana.post('revoke', { token })
  expect(await grafana.works(tokens)).toBe(false)
})

describe('tokens and codes end, and stay ended, on', () => {
  const run = (...args) => cli(args, app.env)
  const changes = {
    disabling: async ({ email }) => {
      await run('users', 'disable', email)
      await run('users', 'enable', email)
    },
    deletion: ({ email }) => run('users', 'delete', email),
    'a deletion that is undone': async ({ email }) => {
      await (await app.logIn(email)).client.fill('/account/delete', { email })
      await app.client().post((await app.mail(email, /deleted/)).link, { password: NEW_PASSWORD })
    },
    'a new password, set in that very session': ({ client }) =>
      client.fill('/account/password', { currentPassword: PASSWORD, password: NEW_PASSWORD }),
    'a reset': async ({ email }) =>
      app
        .client()
        .post((await app.ask('/forgot-password', email)).link, { password: NEW_PASSWORD }),
    'a take-back': async ({ email }) => {
      await newPasskey(app.url).add((await app.logIn(email)).client)
      await app.client().post((await app.mail(email, /passkey/)).link, { password: NEW_PASSWORD })
    },
    'a recovery': ({ email }) => run('users', 'recover', email),
    'leaving the group': async ({ email }) => {
      await run('groups', 'remove', 'staff', email)
      await run('groups', 'add', 'staff', email)
    },
    'leaving the group through the API': async ({ client }) => {
      const api = await newKey(app, '--scope', 'users')
      const path = `/users/${(await client.user()).id}/groups`
      for (const groups of [[], ['staff']]) await api.call('PUT', path, { groups })
    },
    'disconnecting the app': ({ client }) => client.fill('/account', { intent: 'disconnect' }),
    'ending that session from another': async ({ email }) => {
      const page = await (await app.logIn(email)).client.get('/account/sessions')
      await page.submit({ intent: 'one' })
    },
    "the operator's sign-out": ({ email }) => run('users', 'sign-out', email),
    'signing everybody out': () => run('sessions', 'revoke', '--all'),
  }

  test.each(Object.keys(changes))('%s', async (name) => {
    const account = await app.signUp()
    await run('groups', 'add', 'staff', account.email)
    const tokens = await staff.signIn(account.client, OFFLINE)
    const code = await newCode(account.client, staff)
    expect(await staff.works(tokens)).toBe(true)
    await changes[name](account)
    expect(await staff.works(tokens)).toBe(false)
    expect((await staff.refresh(tokens.refresh_token)).error).toBe('invalid_grant')
    expect((await staff.post('token', code)).error).toBe('invalid_grant')
  })
})

test("leaving a group ends no other client's tokens, which then name the groups that are left", async () => {
  const { email, client } = await app.signUp()
  await cli(['groups', 'add', 'staff', email], app.env)
  const tokens = await grafana.signIn(client)
  await cli(['groups', 'remove', 'staff', email], app.env)
  expect((await (await grafana.userinfo(tokens.access_token)).json()).groups).toEqual([])
})

test('an account keeps its 100 newest sign-ins to a client', async () => {
  const { client } = await app.signUp()
  const oldest = await grafana.signIn(client, OFFLINE)
  for (let count = 1; count < 100; count++) await grafana.silently(client)
  expect(await grafana.works(oldest)).toBe(true)
  await grafana.silently(client)
  expect(await grafana.works(oldest)).toBe(false)
})

test('limiting a client to a group ends the tokens of everybody else', async () => {
  const client = await addClient(app)
  const [member, outsider] = [await app.signUp(), await app.signUp()]
  await cli(['groups', 'add', 'staff', member.email], app.env)
  const tokens = [await client.signIn(member.client), await client.signIn(outsider.client)]
  await cli(['clients', 'update', client.id, '--group', 'staff'], app.env)
  expect(await Promise.all(tokens.map(client.works))).toEqual([true, false])
})

test.each([{ REQUIRE_SECOND_FACTOR: 'all' }, { ALLOWED_EMAIL_DOMAINS: 'example.org' }])(
  '%o applies to tokens from before',
  async (settings) => {
    const own = await startApp()
    const client = await addClient(own)
    const tokens = await client.signIn((await own.signUp()).client, OFFLINE)
    await own.restart(settings)
    expect(await client.works(tokens)).toBe(false)
  },
)

test('a confirmation keeps tokens, and a sign-out keeps only those for offline access', async () => {
  const { client } = await app.signUp()
  const tokens = [await grafana.signIn(client), await grafana.signIn(client, OFFLINE)]
  await client.fill('/account/confirm', { password: PASSWORD })
  expect(await Promise.all(tokens.map(grafana.works))).toEqual([true, true])
  await client.post('/logout')
  expect(await Promise.all(tokens.map(grafana.works))).toEqual([false, true])
})

test('a copy of the database, and the log, hold no token, secret or private key', async () => {
  const { client } = await app.signUp()
  const code = await newCode(client)
  const { access_token, refresh_token } = await grafana.post('token', code)
  const rows = await app.read((tx) => Promise.all(tables.map((table) => tx[table].findMany())))
  const stored = JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? '' : value))
  const secrets = [code.code, access_token, refresh_token, grafana.secret, '\\"dq\\"']
  for (const secret of secrets) expect(stored + app.log.join()).not.toContain(secret)

  const { secretHash } = rows.flat().find(({ id }) => id === grafana.id)
  const withHash = await grafana.post('introspect', { token: 'x', client_secret: secretHash })
  expect(withHash.error).toBe('invalid_client')
})

test("one app's calls are not held to the limit on forms, but to one of their own", async () => {
  const own = await startApp({ RATE_LIMIT_FORMS: '3', RATE_LIMIT_API: '11' })
  const client = await addClient(own)
  const statuses = []
  for (let call = 0; call < 11; call++) statuses.push((await client.refresh('none')).status)
  expect(statuses).toEqual([...Array(10).fill(400), 429])
  expect((await client.refresh('none')).error).toBe('temporarily_unavailable')
})

// Before any test that moves the clock, which the commands do not share.
describe('signing keys', () => {
  const kidOf = (jwt) => JSON.parse(Buffer.from(jwt.split('.')[0], 'base64url')).kid
  async function verifies(own, jwt) {
    const { keys } = await (await fetch(`${own.url}/oidc/jwks`)).json()
    expect(keys.some((key) => 'd' in key)).toBe(false)
    const key = keys.find(({ kid }) => kid === kidOf(jwt))
    const [, signed, signature] = /(.*)\.(.*)/.exec(jwt)
    const publicKey = key && createPublicKey({ key, format: 'jwk' })
    return (
      !!key && verify('sha256', Buffer.from(signed), publicKey, Buffer.from(signature, 'base64url'))
    )
  }

  test('with --now, the old key is withdrawn, and APP_SECRET can change under both', async () => {
    const [before, after] = ['a'.repeat(32), 'b'.repeat(32)]
    const own = await startApp({ APP_SECRET: before })
    const client = await addClient(own)
    const old = await client.signIn((await own.signUp()).client, OFFLINE)
    await cli(['clients', 'rotate-signing-key', '--now'], own.env)
    await cli(['secret', 'rotate'], { ...own.env, APP_SECRET: `${after},${before}` })
    await own.restart({ APP_SECRET: after })
    const { id_token } = await client.refresh(old.refresh_token)
    expect([await verifies(own, old.id_token), await verifies(own, id_token)]).toEqual([
      false,
      true,
    ])
  })

  test('a new key is published an hour before it signs, and the old one stays', async () => {
    const own = await startApp()
    const client = await addClient(own)
    const { client: browser } = await own.signUp()
    const old = await client.signIn(browser, OFFLINE)
    const { id } = (await cli(['clients', 'rotate-signing-key', '--json'], own.env)).json()
    expect(await (await fetch(`${own.url}/oidc/jwks`)).text()).toContain(id)
    expect(kidOf((await client.signIn(browser)).id_token)).toBe(kidOf(old.id_token))
    travel(HOUR + MINUTE)
    const { id_token } = await client.refresh(old.refresh_token)
    expect(kidOf(id_token)).toBe(id)
    expect([await verifies(own, old.id_token), await verifies(own, id_token)]).toEqual([true, true])
    travel(30 * DAY)
    expect(await verifies(own, old.id_token)).toBe(false)
  })
})

test('the account page lists each app once, and disconnects it for that account alone', async () => {
  const [ada, eve] = [await app.signUp(), await app.signUp()]
  expect((await ada.client.get('/account')).text).not.toContain('Connected apps')
  const tokens = await grafana.signIn(eve.client, OFFLINE)
  const offline = await grafana.signIn(ada.client, OFFLINE)
  for (let time = 0; time < 2; time++) {
    travel(2 * HOUR)
    await grafana.signIn(ada.client)
  }
  const userId = offline.claims().sub
  expect(await app.read((tx) => tx.openIdGrant.count({ where: { userId } }))).toBe(2)
  const page = await ada.client.get('/account')
  expect(page.text.match(/Grafana\nLast sign-in/g)).toHaveLength(1)
  const { text } = await page.submit({ intent: 'disconnect' })
  expect([text.includes('is disconnected'), text.includes('Grafana')]).toEqual([true, false])
  expect((await grafana.refresh(tokens.refresh_token)).status).toBe(200)
})

test('a code lasts a minute, an access token an hour, and refreshing as long as a session', async () => {
  const { client } = await app.signUp()
  const code = await newCode(client)
  let tokens = await grafana.signIn(client, OFFLINE)
  const idle = await grafana.signIn(client, OFFLINE)
  travel(MINUTE)
  expect((await grafana.post('token', code)).error).toBe('invalid_grant')
  travel(HOUR)
  expect((await grafana.userinfo(tokens.access_token)).status).toBe(401)
  const statuses = []
  for (let week = 1; week <= 5; week++) {
    travel(7 * DAY)
    statuses.push((tokens = await grafana.refresh(tokens.refresh_token)).status)
    if (week === 2) expect((await grafana.refresh(idle.refresh_token)).status).toBe(400)
  }
  expect(statuses).toEqual([200, 200, 200, 200, 400])
})
