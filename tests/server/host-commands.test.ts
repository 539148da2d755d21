// The commands beside a host app, which gives the library things in code that they cannot see.
import { existsSync, readdirSync, writeFileSync } from 'node:fs'
import { expect, inject, onTestFinished, test, vi } from 'vitest'
import { openDatabase } from '~/db/open'
import { applyRecord, locateData } from '~/server/command-settings'
import { SECRET_NAMES } from '~/server/settings/secret-files'
import { createCountersign } from '../../build/app/library.js'
import { newInstallation } from '../support/app'
import { newAddress } from '../support/driver'
import { startHost, startLibrary } from '../support/host'
import { eventually, freePort, localServer } from '../support/net'
import { cli, serve } from '../support/process'
import { playResend } from '../support/resend'
import { APP_SECRET, sql } from '../support/services'

const postgresql = inject('postgresql')
/** A clone's bundled configuration hides the one in the working folder. */
const hasBundledConfig = existsSync('build/app/config.js')

/** Runs commands in the host's folder, with only the settings that lead to the data. */
function commandsOf({ env: { DATA_DIR, DATABASE_URL, APP_SECRET } }, more = {}) {
  const env = { DATA_DIR, DATABASE_URL, APP_SECRET, ...more }
  return Object.assign((...args) => cli(args, env), { env })
}

async function addUser(run, columns = {}) {
  const email = newAddress()
  const row = { email, email_verified: 'true', ...columns }
  const file = `${run.env.DATA_DIR}/users.csv`
  writeFileSync(file, `${Object.keys(row).join()}\n${Object.values(row).join()}\n`)
  expect(await run('users', 'import', file)).toMatchObject({ code: 0 })
  return email
}

async function recordsOf({ env }) {
  const db = await openDatabase(locateData(env).database)
  return db.read((tx) => tx.hostRecord.findMany()).finally(() => db.close())
}

test("an invitation has the host's URL and name, until the operator sets another APP_URL", async () => {
  const host = await startHost({ settings: { APP_NAME: 'Acme' } })
  async function invite(more) {
    const email = newAddress()
    await commandsOf(host, more)('users', 'invite', email)
    return host.mail(email, /Acme/)
  }
  const { link } = await invite({ APP_NAME: 'Shop', PORT: '0', HOST: '0.0.0.0' })
  expect(link).toMatch(`${host.url}/auth/link/`)
  expect((await host.client().get(link)).has('password')).toBe(true)
  expect((await invite({ APP_URL: 'http://localhost:1/id' })).link).toMatch(':1/id/link/')
})

test.skipIf(hasBundledConfig)(
  'a command has the fields, queues for onEvent, and erases nothing without beforeErase',
  async () => {
    const events = []
    const hooks = { onEvent: ({ type }) => void events.push(type), beforeErase() {} }
    const fields = { company: { type: 'text', label: 'Company' } }
    const run = commandsOf(
      await startLibrary({ settings: { CONFIG_FILE: '' }, config: { fields, hooks } }),
    )
    const email = await addUser(run, { company: 'Acme' })
    await run('users', 'disable', email)
    await eventually('the event', () => events.includes('user.disabled'))

    expect(await run('users', 'delete', email)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /beforeErase.* Move the configuration to countersign.config.js/,
      ),
    })
    const file = `${run.env.DATA_DIR}/countersign.config.mjs`
    const inNewProcess = (...args) => cli(args, { ...run.env, NODE_NO_WARNINGS: '1' })
    writeFileSync(file, "import '@/db'")
    expect((await run('users', 'delete', email)).stderr).toMatch(
      /beforeErase.* could not be loaded/,
    )
    expect((await run('users', 'show', email, '--json')).json().fields).toEqual({ company: 'Acme' })

    writeFileSync(file, "export default { hooks: { beforeErase: () => console.log('erasing') } }")
    expect((await inNewProcess('users', 'delete', email)).stdout).toMatch(/^erasing\n.* is deleted/)
    await eventually('the event', () => events.includes('user.deleted'))
  },
)

test('no secret is stored, and a command refuses only where it needs one', async () => {
  const resend = await playResend()
  onTestFinished(resend.close)
  const settings = { ...resend.settings, APP_SECRET, APP_URL: 'https://example.com/auth' }
  const host = await startLibrary({ settings })
  const [{ json }] = await recordsOf(host)
  for (const secret of [APP_SECRET, settings.RESEND_API_KEY, 'postgres:'])
    expect(json).not.toContain(secret)

  const run = commandsOf(host)
  await run('users', 'invite', newAddress())
  await eventually('the invitation', () => resend.mails.length === 1)
  expect(await run('doctor')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('has RESEND_API_KEY and RESEND_WEBHOOK_SECRET'),
  })
  expect((await commandsOf(host, resend.settings)('doctor')).code).toBe(0)
  const withoutSecret = commandsOf(host, { APP_SECRET: '' })
  expect((await withoutSecret('secret', 'reset', '--yes')).stderr).toMatch(
    'Your app has APP_SECRET',
  )
})

test('a command queues for a webhook that only the environment of the app names', async () => {
  const types = []
  const receiver = await localServer(({ body }, response) => {
    types.push(JSON.parse(body).type)
    response.end()
  })
  onTestFinished(receiver.close)
  vi.stubEnv('WEBHOOK_URL', receiver.url).stubEnv('WEBHOOK_SECRET', `whsec_${btoa('k'.repeat(32))}`)
  const run = commandsOf(await startLibrary())
  vi.unstubAllEnvs()
  await run('users', 'disable', await addUser(run))
  await expect.poll(() => types).toEqual(['user.disabled'])
})

test('a command counts every secret that it cannot see as set', () => {
  const settings = {
    MAIL_FROM: 'login@example.com',
    TWILIO_FROM: '+15550100',
    SMS_COUNTRIES: 'GB',
    OIDC_ISSUER: 'https://id.example.com',
  }
  for (const leftOut of [/^SMTP_URL/, /^RESEND/]) {
    const secrets = SECRET_NAMES.filter((name) => !leftOut.test(name) && !/^(APP|DATA)/.test(name))
    const seen = applyRecord({}, { url: 'https://example.com/auth', settings, secrets }).settings
    expect(secrets.filter((name) => !seen[name])).toEqual([])
  }
})

test('the server alone removes the record, unless it cannot start', async () => {
  const host = await startHost()
  expect((await cli([], host.env)).code).toBe(1)
  expect(await recordsOf(host)).toHaveLength(1)
  await host.auth.close()
  await (await serve({ ...host.env, PORT: String(await freePort()) })).stop()
  expect(await recordsOf(host)).toEqual([])
})

test.skipIf(postgresql)(
  "a restore goes by the host's last start, and keeps its record",
  async () => {
    const host = await startLibrary()
    const run = commandsOf(host)
    const email = await addUser(run)
    await run('backup', 'backup.db')
    await run('users', 'delete', email)
    await (
      await createCountersign({ ...host.options, config: { hooks: { beforeErase() {} } } })
    ).close()
    const records = await recordsOf(host)

    expect((await run('restore', 'backup.db')).stderr).toMatch('beforeErase')
    expect((await run('restore', 'backup.db', '--exact')).code).toBe(0)
    expect(await recordsOf(host)).toEqual(records)
  },
)

test('the library takes an empty database from a prefixed name, and not from a plain one', async () => {
  const { env, folder } = await newInstallation()
  onTestFinished(() => (vi.unstubAllEnvs(), folder.remove()))
  const { DATABASE_URL = `file:${folder.path}/dev.db`, ...settings } = env
  const start = async () =>
    (await createCountersign({ settings: { ...settings, LOG_LEVEL: 'error' } })).close()
  vi.stubEnv('NODE_ENV', 'development').stubEnv('DATABASE_URL', DATABASE_URL)
  await expect(start()).rejects.toThrow('Set COUNTERSIGN_DATABASE_URL')
  expect(
    postgresql
      ? await sql(DATABASE_URL, 'SELECT FROM pg_stat_user_tables')
      : readdirSync(folder.path),
  ).toEqual([])

  vi.stubEnv('COUNTERSIGN_DATABASE_URL', DATABASE_URL)
  await start()
  vi.stubEnv('COUNTERSIGN_DATABASE_URL', undefined)
  await expect(start()).resolves.toBeUndefined()
})

test.skipIf(postgresql || hasBundledConfig)(
  'the server finds the configuration in its folder, and refuses two',
  async () => {
    const { env, folder } = await newInstallation({ CONFIG_FILE: '' })
    onTestFinished(folder.remove)
    writeFileSync(`${folder.path}/countersign.config.ts`, 'export default { hoks: {} as object }')
    expect((await cli([], env)).stderr).toMatch(
      process.features.typescript ? 'Did you mean hooks?' : 'Write it in JavaScript',
    )
    writeFileSync(`${folder.path}/countersign.config.js`, 'export default {}')
    expect((await cli([], env)).stderr).toMatch('There are two configurations')
  },
)
