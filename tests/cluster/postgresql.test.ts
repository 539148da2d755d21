// PostgreSQL as others set it up: behind PgBouncer, with its own date style, schema or certificate.
import { readdirSync, writeFileSync } from 'node:fs'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { nextMigration } from '~/db/migrations'
import { startApp } from '../support/app'
import { travel } from '../support/clock'
import { tempDir } from '../support/net'
import { cli } from '../support/process'
import {
  APP_SECRET,
  createDatabase,
  sql,
  startPgBouncer,
  startPostgresql,
} from '../support/services'

let postgresql, pgbouncer

beforeAll(async () => {
  postgresql = await startPostgresql({ tls: true })
  pgbouncer = await startPgBouncer(postgresql.url)
})
afterAll(() => pgbouncer.dispose().then(postgresql.dispose))

const listUsers = (DATABASE_URL) =>
  cli(['users', 'list', '--json'], { DATABASE_URL, APP_SECRET }, { cwd: '/' })
const schemasIn = async (url) =>
  (await sql(url, 'SELECT DISTINCT schemaname FROM pg_stat_user_tables ORDER BY 1')).map(
    ({ schemaname }) => schemaname,
  )

describe.each([
  ['directly', (url) => url],
  ['through PgBouncer', (url) => url.replace(postgresql.url, pgbouncer.url)],
])('%s', (_, via) => {
  test.each(['', '?schema=auth'])(
    'five commands migrate together and leave no lock (%s)',
    async (query) => {
      const url = await createDatabase(postgresql.url)
      await sql(
        url,
        `ALTER DATABASE ${url.split('/').pop()} SET default_transaction_isolation = serializable`,
      )
      for (let round = 0; round < 2; round++) {
        const runs = await Promise.all(Array.from({ length: 5 }, () => listUsers(via(url) + query)))
        expect(runs.map(({ code, stderr }) => [code, stderr])).toEqual(runs.map(() => [0, '']))
      }
      expect(await sql(url, "SELECT FROM pg_locks WHERE locktype = 'advisory'")).toEqual([])
    },
  )

  test.each(['SQL, DMY', 'German', 'Postgres, MDY'])(
    'with DateStyle %s, codes and sessions work and expire',
    async (style) => {
      const url = await createDatabase(postgresql.url)
      await sql(url, `ALTER DATABASE ${url.split('/').pop()} SET DateStyle = '${style}'`)
      const app = await startApp({ DATABASE_URL: via(url) })
      const { client, email } = await app.signUp()
      const users = await Promise.all(Array.from({ length: 30 }, () => client.user()))
      expect(users.map((user) => user?.email)).toEqual(users.map(() => email))
      const { page, code } = await app.ask('/magic-link', email)
      travel(10 * MINUTE)
      expect((await page.submit({ code })).status).toBe(410)
      travel(15 * DAY)
      expect(await client.user()).toBeNull()
    },
  )

  test('?schema= keeps three installations in one database apart', async () => {
    const url = await createDatabase(postgresql.url)
    const apps = []
    for (const query of ['', '?schema=auth', '?schema=My%20Auth'])
      apps.push(await startApp({ DATABASE_URL: via(url) + query, APP_SECRET }))
    const accounts = await Promise.all(apps.map((app) => app.signUp()))
    for (const [i, { client, email }] of accounts.entries()) {
      const seen = await Promise.all(apps.map((app) => client.clone(app.url).user()))
      expect(seen.map((user) => user?.email)).toEqual(
        apps.map((_, j) => (i === j ? email : undefined)),
      )
      expect((await listUsers(apps[i].env.DATABASE_URL)).json()).toMatchObject([{ email }])
    }
    expect(await schemasIn(url)).toEqual(['My Auth', 'auth', 'public'])
  })
})

test('a schema that is the search path of the database is used without being named', async () => {
  const url = await createDatabase(postgresql.url)
  await sql(url, `CREATE SCHEMA own; ALTER DATABASE ${url.split('/').pop()} SET search_path = own`)
  await (await startApp({ DATABASE_URL: url })).signUp()
  expect(await schemasIn(url)).toEqual(['own'])
})

describe('tables that release 0.1.0 made while it ignored ?schema=', () => {
  const REFUSAL = /^.*DATABASE_URL: remove \?schema=auth from it\..*"public"\.\n$/

  test('are left as they are, and the command says to remove it', async () => {
    const url = await createDatabase(postgresql.url)
    await sql(url, nextMigration('postgresql', []).sql)
    const refused = await listUsers(`${url}?schema=auth`)
    expect([refused.code, refused.stderr]).toEqual([1, expect.stringMatching(REFUSAL)])
    expect(await schemasIn(url)).toEqual(['public'])
    expect(await sql(url, 'SELECT FROM _prisma_migrations')).toHaveLength(1)
    expect((await listUsers(url)).code).toBe(0)
  })

  test('are known after an upgrade too, and keep their accounts', async () => {
    const url = await createDatabase(postgresql.url)
    const { email } = await (await startApp({ DATABASE_URL: url, APP_SECRET })).signUp()
    await sql(url, `COMMENT ON TABLE "SealingKey" IS 'Also used for ?schema=auth'`)
    expect((await listUsers(`${url}?schema=auth`)).stderr).toMatch(REFUSAL)
    expect((await listUsers(url)).json()).toMatchObject([{ email }])
    expect((await listUsers(`${url}?schema=another`)).json()).toEqual([])
  })
})

describe('with a self-signed certificate', () => {
  const urlWith = async (query) =>
    `${await createDatabase(postgresql.url)}?${query.replace('FILE', postgresql.certificate)}`

  test.each([
    ['sslmode=require', true],
    ['sslmode=prefer', true],
    ['sslmode=no-verify', true],
    ['sslmode=verify-ca&sslrootcert=FILE', true],
    ['sslmode=verify-full&sslrootcert=FILE&host=localhost', true],
    ['sslmode=disable', false],
  ])('%s connects, encrypted: %s', async (query, ssl) => {
    const app = await startApp({ DATABASE_URL: await urlWith(query) })
    expect(
      await app.read(
        (tx) => tx.$queryRaw`SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()`,
      ),
    ).toEqual([{ ssl }])
  })

  test.each([
    ['sslmode=verify-full', 'sslrootcert=FILE'],
    ['sslmode=verify-ca', 'sslrootcert=FILE'],
    ['sslmode=require&sslrootcert=system', 'sslrootcert=FILE'],
    ['sslmode=verify-full&sslrootcert=FILE&host=127.0.0.1', 'certificate'],
    ['sslmode=verify-full&sslrootcert=/missing.pem', 'Check the files'],
    ['sslmode=required', 'set sslmode to one of'],
  ])('%s is refused, with advice that is not about the password', async (query, advice) => {
    const { code, stderr } = await listUsers(await urlWith(query))
    expect([code, stderr]).toEqual([1, expect.stringContaining(advice)])
    expect(stderr).not.toContain('password')
  })
})

test('without TLS at the server, sslmode=prefer connects and sslmode=require says why not', async () => {
  const url = (await createDatabase(postgresql.url)).replace(postgresql.url, pgbouncer.url)
  expect((await listUsers(`${url}?sslmode=prefer`)).code).toBe(0)
  expect((await listUsers(`${url}?sslmode=require`)).stderr).toContain('Turn on TLS')
  expect((await listUsers(`${postgresql.url}/missing`)).stderr).toContain('Create the database')
})

test('a URL for another machine that names no sslmode is encrypted and checked', async () => {
  // This address reaches the local server, and is no loopback address.
  const remote = (url) => url.replace('127.0.0.1', '0.0.0.0')
  const url = remote(await createDatabase(postgresql.url))
  expect(await listUsers(url)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(
      /self-signed.*sslrootcert=FILE.*sslmode=require.*sslmode=disable/,
    ),
  })
  const withoutTls = url.replace(remote(postgresql.url), remote(pgbouncer.url))
  expect((await listUsers(withoutTls)).stderr).toMatch(/Turn on TLS.*sslmode=disable/)
  expect((await listUsers(`${withoutTls}?sslmode=disable`)).code).toBe(0)
  const asPsql = { DATABASE_URL: url, APP_SECRET, PGSSLMODE: 'require' }
  expect((await cli(['users', 'list'], asPsql, { cwd: '/' })).code).toBe(0)
})

test('no secret is generated for PostgreSQL, and one that exists is read', async () => {
  const folder = tempDir()
  onTestFinished(folder.remove)
  const env = { DATABASE_URL: await createDatabase(postgresql.url), DATA_DIR: folder.path }
  expect(await cli([], env)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^APP_SECRET: PostgreSQL needs it[^\n]*\n$/),
  })
  expect(readdirSync(folder.path)).toEqual([])
  writeFileSync(`${folder.path}/secret`, APP_SECRET)
  expect((await cli(['users', 'list'], env)).code).toBe(0)
  expect((await listUsers(env.DATABASE_URL)).code).toBe(0)
})
