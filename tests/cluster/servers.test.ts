// Two servers on one PostgreSQL and one Redis, behind nginx.
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { tables } from '~/db/copy'
import { driver, newAddress, otherThan, ROOMY } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { freePort, tempDir } from '../support/net'
import { addClient, leadsTo, OFFLINE } from '../support/openid'
import { cli, serve } from '../support/process'
import { never, playResend } from '../support/resend'
import {
  APP_SECRET,
  createDatabase,
  sql,
  startNginx,
  startPostgresql,
  startRedis,
} from '../support/services'

const once = { follow: false }
let postgresql, redis

beforeAll(
  async () => void ([postgresql, redis] = await Promise.all([startPostgresql(), startRedis()])),
)
afterAll(() => Promise.all([postgresql.dispose(), redis.stop()]))

/** Both servers start at the same moment, on an empty database. */
async function startCluster(settings = {}) {
  const resend = await playResend()
  const [front, ...ports] = [await freePort(), await freePort(), await freePort()]
  const url = `http://localhost:${front}`
  const env = {
    ...ROOMY,
    APP_URL: url,
    APP_SECRET,
    TRUST_PROXY: '1',
    DATABASE_URL: await createDatabase(postgresql.url),
    REDIS_URL: redis.url,
    ...settings,
  }
  const servers = await Promise.all(
    ports.map((port) => serve({ ...env, PORT: String(port) }, { mailbox: resend, cwd: '/' })),
  )
  const stopNginx = await startNginx(
    `upstream both { ${ports.map((port) => `server 127.0.0.1:${port};`).join(' ')} }
     server { listen 127.0.0.1:${front}; location / { proxy_pass http://both; proxy_set_header X-Forwarded-For $remote_addr; } }`,
    front,
  )
  onTestFinished(async () => {
    await Promise.all([stopNginx(), ...servers.map((server) => server.stop('SIGKILL'))])
    resend.close()
  })
  const count = async (from) =>
    Number((await sql(env.DATABASE_URL, `SELECT count(*) FROM ${from}`))[0].count)
  return { app: { ...driver(url, { mailbox: resend }), env }, servers, resend, count }
}

const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)))

const unexpected = (pages) =>
  pages.map(({ status }) => status).filter((status) => status !== 303 && status !== 503)

test('a code issued on one server is spent once across both, and budgets are shared', async () => {
  const { app, servers, count } = await startCluster()
  const { email } = await app.signUp()
  const { client, page, code } = await app.ask('/magic-link', email, servers[0].client())
  const pages = await times(50, (i) =>
    client.clone(servers[i % 2].url).post(page.path, { code }, once),
  )
  expect(pages.filter(({ status }) => status === 303)).toHaveLength(1)
  expect(await count('"Session"')).toBe(2)

  const guessed = await app.ask('/magic-link', email)
  await times(200, () => guessed.client.post(guessed.page.path, { code: otherThan(guessed.code) }))
  expect(await count(`"Charge" WHERE budget LIKE 'guess:%'`)).toBe(5)

  await times(30, () => app.client().post('/signup', { email: 'flooded@example.com' }, once))
  expect(await count(`"Message" WHERE recipient = 'flooded@example.com'`)).toBe(3)
  for (const { output } of servers) expect(output.stdout).toContain('"path":"/verify/*"')
})

test('both servers have the same OpenID keys, and a code or refresh token is used once between them', async () => {
  const { app, servers } = await startCluster()
  const grafana = await addClient(app)
  const keys = await Promise.all(
    servers.map(async ({ url }) => (await fetch(`${url}/oidc/jwks`)).json()),
  )
  expect(keys[0]).toEqual(keys[1])

  const { client } = await app.signUp()
  const { url, grant } = await grafana.request()
  const { refresh_token } = await grafana.signIn(client, OFFLINE)
  for (const fields of [
    grant(leadsTo(await client.get(url))),
    { grant_type: 'refresh_token', refresh_token },
  ]) {
    const tries = Array.from({ length: 20 }, (_, index) =>
      grafana.post('token', fields, { base: servers[index % 2].url }),
    )
    const statuses = (await Promise.all(tries)).map(({ status }) => status)
    expect(statuses.sort()).toEqual([200, ...Array(19).fill(400)])
  }
})

test('each mail goes once', async () => {
  const { app, resend, count } = await startCluster()
  resend.before = () => sleep(100)
  const emails = Array.from({ length: 200 }, () => newAddress())
  for (let i = 0; i < 200; i += 40)
    await times(40, (j) => app.client().post('/signup', { email: emails[i + j] }, once))
  await expect.poll(() => count(`"Message" WHERE status = 'sent'`)).toBe(200)
  expect(
    resend.requests.flatMap(({ body }) => [JSON.parse(body)].flat().map(({ to }) => to)).sort(),
  ).toEqual(emails.sort())
})

test('rate limits are shared, kept by each server while Redis is down, and shared again after', async () => {
  const { servers } = await startCluster({ RATE_LIMIT_FORMS: '4' })
  let visitor = 0
  async function allowedOfTwelve() {
    const headers = { 'x-forwarded-for': `192.0.2.${++visitor}` }
    let allowed = 0
    for (let i = 0; i < 12; i++)
      allowed += (await servers[i % 2].client(headers).post('/login')).status === 400 ? 1 : 0
    return allowed
  }
  await expect.poll(allowedOfTwelve, { interval: 500 }).toBe(4)
  await redis.stop()
  expect(await allowedOfTwelve()).toBe(8)
  await redis.start()
  await expect.poll(allowedOfTwelve, { interval: 500 }).toBe(4)
})

test('killing a server loses no session, code or mail', async () => {
  const { app, servers, resend } = await startCluster()
  const { client, email } = await app.signUp()
  const pending = await app.ask('/magic-link', email, servers[0].client())
  resend.before = never
  process.kill(servers[1].pid, 'SIGSTOP')
  await servers[0].client().post('/signup', { email: 'inflight@example.com' }, once)
  await expect.poll(() => resend.requests.length).toBe(3)
  await servers[0].stop('SIGKILL')
  resend.before = undefined
  process.kill(servers[1].pid, 'SIGCONT')

  await app.mail('inflight@example.com')
  expect(resend.mails).toHaveLength(3)
  expect((await client.user()).email).toBe(email)
  expect(
    (await pending.client.clone(app.url).post(pending.page.path, { code: pending.code })).path,
  ).toBe('/account')
})

test('while PostgreSQL restarts the answer is 503, and afterwards nothing is lost', async () => {
  const { app, resend } = await startCluster()
  const { client, email } = await app.signUp()
  const pending = await app.ask('/magic-link', email)
  const emails = Array.from({ length: 60 }, () => newAddress())
  const asking = times(60, (i) =>
    sleep(i * 10).then(() => app.client().post('/signup', { email: emails[i] }, once)),
  )
  await sleep(300)
  await postgresql.stop()
  const pages = await asking
  for (const path of ['/healthz', '/api/session']) expect((await client.get(path)).status).toBe(503)
  expect((await client.get('/livez')).status).toBe(200)
  expect((await pending.page.submit({ code: pending.code })).status).toBe(503)
  await postgresql.start()

  expect(unexpected(pages)).toEqual([])
  for (const [i, { status }] of pages.entries()) if (status === 303) await app.mail(emails[i])
  expect(new Set(resend.mails.map(({ to }) => to)).size).toBe(resend.mails.length - 1)
  expect((await client.user()).email).toBe(email)
  expect((await pending.page.submit({ code: pending.code })).path).toBe('/account')
})

test('no moment at which PostgreSQL goes away ends a server or gives a 500', async () => {
  const { app } = await startCluster()
  for (let round = 1; round <= 8; round++) {
    const asking = times(40, (i) =>
      sleep(i * 10).then(() => app.client().post('/signup', { email: newAddress() }, once)),
    )
    await sleep(round * 45)
    await postgresql.stop()
    const pages = await asking
    await postgresql.start()
    expect(unexpected(pages)).toEqual([])
  }
  await app.signUp()
})

test('db copy moves an installation to PostgreSQL with its sessions, factors and codes', async () => {
  const folder = tempDir()
  onTestFinished(folder.remove)
  const env = { PORT: String(await freePort()), DATA_DIR: folder.path }
  const before = await serve(env)
  const { email, client } = await before.signUp({ name: '李雷' })
  const { codeAt, recoveryCodes } = await turnOnAuthenticator(client)
  const passkey = newPasskey(before.url)
  await passkey.add(client)
  const pending = await before.ask('/magic-link', email)
  await before.stop()

  const DATABASE_URL = await createDatabase(postgresql.url)
  const copy = await cli(['db', 'copy', DATABASE_URL, '--json'], env)
  expect(Object.keys(copy.json().counts)).toEqual(tables)
  expect(copy.json().counts).toMatchObject({ user: 1, session: 1, passkey: 1, recoveryCode: 10 })
  expect(copy.stderr).toContain('user: 1 of 1')
  expect(await cli(['db', 'copy', DATABASE_URL], env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('already has'),
  })

  const after = await serve({ ...env, DATABASE_URL })
  onTestFinished(() => after.stop())
  expect((await client.user()).name).toBe('李雷')
  expect(
    (await (await pending.page.submit({ code: pending.code })).submit({ code: codeAt(1) })).path,
  ).toBe('/account')
  expect((await (await after.logIn(email)).submit({ code: recoveryCodes[0] })).path).toBe(
    '/account',
  )
  expect((await passkey.signIn(after.client())).path).toBe('/account')
})
