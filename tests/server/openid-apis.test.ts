// Access tokens for an API, services, and bearer tokens at the proxy.
import { readFileSync } from 'node:fs'
import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT } from 'jose'
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest'
import { MINUTE } from '~/base/time'
import { newAdmin } from '../support/admin'
import { useApp } from '../support/app'
import { resetClock, travel } from '../support/clock'
import { useConfigs } from '../support/config'
import { addClient, addService, leadsTo } from '../support/openid'
import { cli } from '../support/process'

const [NOTES, BILLING] = ['https://notes.example.com', 'https://api.example.com/billing']
const ASK = { resource: NOTES, scope: 'openid email offline_access notes:read' }
const app = useApp(useConfigs()({ hooks: { claims: () => ({ plan: 'pro', grant_id: 'x' }) } }))
const run = (...args) => cli(args, app.env)
let spa, plain, service, checkToken
afterEach(resetClock)

beforeAll(async () => {
  await run('apis', 'add', NOTES, '--scope', 'notes:read', '--scope', 'notes:write,notes:purge')
  await run('apis', 'add', BILLING, '--scope', 'billing')
  spa = await addClient(app, [
    '--public',
    '--api',
    `${NOTES}/`,
    '--scope',
    'notes:read notes:write',
  ])
  plain = await addClient(app)
  service = await addService(app, '--api', NOTES, '--group', 'robots')
  vi.stubEnv('ISSUER', app.url).stubEnv('API_URL', NOTES)
  ;({ checkToken } = await import('../../examples/check-token.mjs'))
  vi.unstubAllEnvs()
})

async function signedIn(parameters = ASK) {
  const { email, client } = await app.signUp()
  await run('groups', 'add', 'staff', email)
  return { email, client, ...(await spa.signIn(client, parameters)) }
}
const isActive = async (token) => (await service.post('introspect', { token })).active

test.each([
  { resource: NOTES },
  { resource: `${NOTES}/` },
  { resource: undefined, audience: NOTES },
])('with %j, a client gets a JWT for that API, and again at a refresh', async (how) => {
  const tokens = await signedIn({ ...ASK, ...how })
  const sub = (await tokens.client.user()).id
  for (const { access_token, id_token } of [tokens, await spa.refresh(tokens.refresh_token)]) {
    const claims = await checkToken(`Bearer ${access_token}`, 'notes:read')
    expect(claims).toMatchObject({
      sub,
      aud: NOTES,
      client_id: spa.id,
      scope: 'notes:read',
      groups: ['staff'],
      plan: 'pro',
    })
    expect([claims.exp - claims.iat, await isActive(access_token)]).toEqual([600, true])
    expect(decodeJwt(id_token).email).toBe(tokens.email)
  }
})

test("the manual's ten lines refuse every other token", async () => {
  const example = readFileSync('examples/check-token.mjs', 'utf8')
  expect(readFileSync('docs/api-tokens.md', 'utf8')).toContain(example)
  const { client, access_token, id_token } = await signedIn()
  const billing = await addService(app, '--api', BILLING)
  const forged = await new SignJWT(decodeJwt(access_token))
    .setProtectedHeader(decodeProtectedHeader(access_token))
    .sign((await generateKeyPair('RS256')).privateKey)
  const others = [
    id_token,
    forged,
    (await plain.signIn(client)).access_token,
    (await billing.token()).access_token,
    '',
  ]
  for (const token of others) {
    await expect(checkToken(`Bearer ${token}`, 'notes:read')).rejects.toThrow()
    expect(await isActive(token)).toBeFalsy()
  }
  await expect(checkToken(`Bearer ${access_token}`, 'notes:write')).rejects.toThrow('lacks')
  travel(11 * MINUTE)
  await expect(checkToken(`Bearer ${access_token}`, 'notes:read')).rejects.toThrow('exp')
  expect(await isActive(access_token)).toBe(false)
})

test.each([
  [{ resource: BILLING }, 'invalid_target'],
  [{ resource: undefined, audience: 'https://unknown.example.com' }, 'invalid_target'],
  [{ audience: BILLING }, 'invalid_target'],
  [{ scope: 'openid notes:purge' }, 'invalid_scope'],
  [{ scope: 'openid notes:raed' }, 'invalid_scope'],
  [{ resource: undefined }, 'invalid_scope'],
])('%j is an error', async (parameters, error) => {
  expect(await spa.silently((await app.signUp()).client, { ...ASK, ...parameters })).toBe(error)
})

test('a client without the API gets none, and its own tokens stay opaque', async () => {
  const { client } = await app.signUp()
  expect(await plain.silently(client, ASK)).toBe('invalid_target')
  const tokens = await plain.signIn(client, { scope: 'openid offline_access' })
  expect([tokens.access_token.includes('.'), await plain.works(tokens)]).toEqual([false, true])
  for (const name of ['resource', 'audience']) {
    const fields = {
      grant_type: 'refresh_token',
      refresh_token: tokens.refresh_token,
      [name]: NOTES,
    }
    expect((await plain.post('token', fields)).error).toBe('invalid_target')
  }
})

test('a refresh cannot widen the scope, and plain OAuth needs no openid', async () => {
  const { url, grant } = await spa.request({
    ...ASK,
    scope: 'notes:read offline_access',
    nonce: undefined,
  })
  const tokens = await spa.post('token', grant(leadsTo(await (await app.signUp()).client.get(url))))
  expect(tokens).toMatchObject({ scope: 'notes:read' })
  const wider = {
    grant_type: 'refresh_token',
    refresh_token: tokens.refresh_token,
    scope: 'notes:write',
  }
  expect((await spa.post('token', wider)).error).toBe('invalid_scope')
})

test('a refresh gives only what the client may still have, and the client can still be changed', async () => {
  const resource = 'https://shrinks.example.com'
  await run('apis', 'add', resource, '--scope', 'read write purge')
  const own = await addClient(app, ['--api', resource, '--scope', 'read write'])
  const ask = { resource, scope: 'openid offline_access read write' }
  const first = await own.signIn((await app.signUp()).client, ask)
  await run('apis', 'update', resource, '--scope', 'read purge')
  expect((await run('clients', 'update', own.id, '--name', 'Renamed')).code).toBe(0)
  const second = await own.refresh(first.refresh_token)
  expect(decodeJwt(second.access_token).scope).toBe('read')
  await run('clients', 'update', own.id, '--no-api')
  expect((await own.refresh(second.refresh_token)).error).toBe('invalid_target')
})

test.each([
  ['disabling', ({ email }) => run('users', 'disable', email)],
  ['revoking it', ({ access_token: token }) => spa.post('revoke', { token })],
  ['revoking its refresh token', ({ refresh_token: token }) => spa.post('revoke', { token })],
])('introspection knows of %s at once', async (_, end) => {
  const tokens = await signedIn()
  await plain.post('revoke', { token: tokens.access_token })
  expect((await plain.post('introspect', { token: tokens.access_token })).active).toBe(false)
  expect(await isActive(tokens.access_token)).toBe(true)
  await end(tokens)
  expect(await isActive(tokens.access_token)).toBe(false)
})

test('introspection needs the secret', async () => {
  const { access_token: token } = await signedIn()
  const body = new URLSearchParams({ token, client_id: service.id, client_secret: 'wrong' })
  expect((await fetch(`${app.url}/oidc/introspect`, { method: 'POST', body })).status).toBe(401)
  const otherSpa = await addClient(app, ['--public', '--api', NOTES])
  expect((await otherSpa.post('introspect', { token })).active).toBe(false)
})

describe('a service', () => {
  test('gets a token with all of its scopes, or with those that it names', async () => {
    expect(decodeJwt((await service.token()).access_token)).toMatchObject({
      sub: service.id,
      aud: NOTES,
      scope: 'notes:read notes:write notes:purge',
      groups: ['robots'],
    })
    expect((await service.token({ audience: NOTES, scope: 'notes:read' })).scope).toBe('notes:read')
  })

  test('gets nothing else, and no other client gets that', async () => {
    const two = await addService(app, '--api', NOTES, '--api', BILLING)
    const answers = [
      await service.token({ resource: BILLING }),
      await service.token({ resource: NOTES, audience: BILLING }),
      await two.token(),
      await service.token({ scope: 'billing' }),
      await service.token({ scope: 'openid' }),
      await spa.post('token', { grant_type: 'client_credentials', resource: NOTES }),
    ]
    expect(answers.map(({ error }) => error).join()).toBe(
      'invalid_target,invalid_target,invalid_target,invalid_scope,invalid_scope,unauthorized_client',
    )
    const { client } = await app.signUp()
    expect((await client.get((await plain.request({ client_id: service.id })).url)).status).toBe(
      400,
    )
  })

  test('loses its tokens by revoking them, with its API, and when it is removed', async () => {
    const url = 'https://gone.example.com'
    await run('apis', 'add', url)
    const own = await addService(app, '--api', url, '--api', NOTES, '--id', 'again')
    const [revoked, kept, other] = await Promise.all(
      [NOTES, NOTES, url].map(async (resource) => (await own.token({ resource })).access_token),
    )
    await own.post('revoke', { token: revoked })
    await run('apis', 'remove', url)
    await run('apis', 'add', url)
    const active = async (token) => (await own.post('introspect', { token })).active
    expect([await active(revoked), await active(kept), await active(other)]).toEqual([
      false,
      true,
      false,
    ])
    await run('clients', 'remove', 'again')
    await addService(app, '--api', NOTES, '--id', 'again')
    expect(await isActive(kept)).toBe(false)
  })
})

describe('the proxy check', () => {
  const nginx = (url) => ({ 'x-original-url': url })
  const caddy = (host) => ({ 'x-forwarded-host': host, 'x-forwarded-uri': '/a' })
  const check = (token, headers, query = '?redirect=1') =>
    app.client().get(`/auth/forward${query}`, {
      follow: false,
      headers: { ...headers, authorization: `Bearer ${token}` },
    })

  test("takes a person's token or a service's, and applies the groups", async () => {
    const { access_token, email } = await signedIn()
    const robot = (await service.token()).access_token
    const seen = async (...args) => {
      const { status, headers } = await check(...args)
      return [status, ...['email', 'name', 'groups'].map((part) => headers.get(`remote-${part}`))]
    }
    expect(await seen(access_token, nginx(`${NOTES}/a?b`))).toEqual([200, email, '', 'staff'])
    expect(await seen(robot, caddy('notes.example.com'))).toEqual([200, '', 'Backup', 'robots'])
    expect((await check(robot, nginx(NOTES), '?group=staff')).status).toBe(403)
    await run('users', 'disable', email)
    expect((await check(access_token, nginx(NOTES))).status).toBe(401)
  })

  test.each([
    ['its secret is replaced', (own) => ['clients', 'rotate-secret', own.id, '--json']],
    ['everybody is signed out', () => ['sessions', 'revoke', '--all', '--json']],
  ])("refuses a service's token once %s, and takes its next one", async (_, command) => {
    const own = await addService(app, '--api', NOTES)
    const statusOf = async ({ access_token }) => (await check(access_token, nginx(NOTES))).status
    const old = await own.token()
    expect(await statusOf(old)).toBe(200)
    const { clientSecret: secret = own.secret } = (await run(...command(own))).json()
    const body = new URLSearchParams({
      grant_type: 'client_credentials',
      client_id: own.id,
      client_secret: secret,
    })
    const next = await (await fetch(`${app.url}/oidc/token`, { method: 'POST', body })).json()
    expect([await statusOf(old), await statusOf(next)]).toEqual([401, 200])
  })

  test.each([
    ['another site', nginx('https://wiki.example.com/')],
    ['another port', nginx('https://notes.example.com:8443/')],
    ['a site that starts alike', nginx('https://notes.example.com.evil.example/')],
    ['no site', {}],
    [
      "Caddy's headers, forged at nginx",
      { ...nginx('https://wiki.example.com/'), ...caddy('notes.example.com') },
    ],
    ["nginx's header, forged at Caddy", { ...nginx(NOTES), ...caddy('wiki.example.com') }],
    [
      'a Host header that is forged at nginx',
      { ...nginx(NOTES), 'x-forwarded-host': 'wiki.example.com' },
    ],
  ])('refuses a token at %s', async (_, headers) => {
    const { status, headers: answer } = await check((await service.token()).access_token, headers)
    expect([status, answer.get('www-authenticate')]).toEqual([401, 'Bearer error="invalid_token"'])
  })

  test('refuses an ID token, and a token for only a part of the site', async () => {
    const billing = await addService(app, '--api', BILLING)
    expect((await check((await billing.token()).access_token, nginx(BILLING))).status).toBe(401)
    const named = await addClient(app, ['--id', 'notes.example.com'])
    const { id_token } = await named.signIn((await app.signUp()).client)
    expect((await check(id_token, nginx(NOTES))).status).toBe(401)
  })
})

test.each([
  [['apis', 'add', 'notes.example.com'], 'is not a whole URL'],
  [['apis', 'add', `${NOTES}/`], 'exists already'],
  [['apis', 'add', 'HTTPS://Notes.example.com'], `as ${NOTES}.`],
  [['apis', 'add', `${NOTES}:443/`], `as ${NOTES}.`],
  [['apis', 'add', `${NOTES}/a/..`], `as ${NOTES}.`],
  [['clients', 'add', 'A', '--redirect-uri', NOTES, '--scope', 'billing'], 'has the scope'],
  [['apis', 'add', 'https://b.example.com', '--scope', 'email'], "OpenID's own"],
  [['apis', 'update', NOTES, '--scope', 'größe'], 'cannot be a scope'],
  [['clients', 'add', 'A'], '--redirect-uri'],
  [['clients', 'add', 'A', '--service'], 'needs an API'],
  [['clients', 'add', 'A', '--service', '--api', 'https://b.example.com'], 'No API has the URL'],
  [['clients', 'add', 'A', '--service', '--api', NOTES, '--public'], 'cannot be public'],
  [
    ['clients', 'add', 'A', '--service', '--api', NOTES, '--scope', 'billing'],
    'has the scope "billing"',
  ],
  [['clients', 'add', 'A', '--redirect-uri', NOTES, '--refresh-grace', '5m'], '0 to 300 seconds'],
  [
    ['clients', 'add', 'A', '--redirect-uri', NOTES, '--backchannel-logout-uri', 'a:/b'],
    'must start with https',
  ],
])('%j is refused with its cause', async (args, cause) => {
  expect(await run(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) })
})

test('the console adds, changes and removes an API, and adds a service', async () => {
  const [{ client }, url] = [await newAdmin(app), 'https://console.example.com']
  await client.fill('/admin/apis', { url, scopes: 'a b' })
  const made = await client.fill('/admin/clients', {
    intent: 'service',
    name: 'Cron',
    apis: url,
    groups: 'Jobs',
  })
  const [client_id, client_secret] = made.dom
    .querySelectorAll('.admin-secret code')
    .slice(1)
    .map(({ text }) => text)
  const token = () =>
    plain.post('token', { grant_type: 'client_credentials', client_id, client_secret })
  expect(
    (await client.post('/admin/apis', { intent: 'update', id: url, scopes: 'b' })).text,
  ).toContain('For Cron')
  expect(decodeJwt((await token()).access_token)).toMatchObject({ scope: 'b', groups: ['jobs'] })
  await client.post('/admin/apis', { intent: 'remove', id: url })
  expect((await token()).error).toBe('invalid_target')
  expect((await client.get('/admin/audit')).text).toMatch(
    /Removed the API[^]*Changed the API[^]*Added the API/,
  )
})
