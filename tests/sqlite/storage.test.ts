import { copyFileSync, readFileSync, statSync } from 'node:fs'
import Sqlite from 'better-sqlite3'
import { expect, onTestFinished, test, vi } from 'vitest'
import { DAY } from '~/base/time'
import { newAdmin, PAGES } from '../support/admin'
import { newKey } from '../support/api'
import { startApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { gitHubUser, gmailUser, startProviders } from '../support/identity-providers'
import { BCRYPT, importUsers } from '../support/import'
import { tempDir } from '../support/net'
import { addClient, OFFLINE } from '../support/openid'
import { cli } from '../support/process'
import { takeBackLinkIn } from '../support/recovery'

test('the secret is made once, and only its owner can read it or the database', async () => {
  const app = await startApp()
  const secret = readFileSync(`${app.env.DATA_DIR}/secret`, 'utf8')
  await app.restart()
  expect(readFileSync(`${app.env.DATA_DIR}/secret`, 'utf8')).toBe(secret)
  for (const name of ['secret', 'countersign.db', 'countersign.db-wal'])
    expect(statSync(`${app.env.DATA_DIR}/${name}`).mode & 0o777).toBe(0o600)
})

test('a backup made while serving restores, with its secret and not without', async () => {
  const app = await startApp()
  const { email, client } = await app.signUp()
  const { codeAt } = await turnOnAuthenticator(client)
  const folder = tempDir()
  onTestFinished(folder.remove)
  const file = `${folder.path}/countersign.db`
  const [backup] = await Promise.all([
    cli(['backup', file], app.env),
    ...Array.from({ length: 10 }, () => app.signUp()),
  ])
  expect(backup).toMatchObject({ code: 0, stdout: expect.stringContaining('secret') })
  expect(await cli(['backup', file], app.env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('overwrites nothing'),
  })

  await expect(startApp({ DATA_DIR: folder.path })).rejects.toThrow(/APP_SECRET/)
  copyFileSync(`${app.env.DATA_DIR}/secret`, `${folder.path}/secret`)
  const restored = await startApp({ DATA_DIR: folder.path })
  expect((await client.clone(restored.url).user()).email).toBe(email)
  expect((await (await restored.logIn(email)).submit({ code: codeAt(1) })).path).toBe('/account')
})

test('a command in the wrong folder says so, and makes no database there', async () => {
  const folder = tempDir()
  onTestFinished(folder.remove)
  expect(await cli(['users', 'list'], { DATA_DIR: folder.path })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('There is no database'),
  })
})

test('so does one whose DATA_DIR is a file', async () => {
  const env = { DATA_DIR: process.execPath }
  expect(await cli(['users', 'list'], env, { cwd: '/' })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^There is no database.*\n$/),
  })
})

test('no query of any flow, of the console, of the worker or of the sweep scans a table', async () => {
  const prepare = vi.spyOn(Sqlite.prototype, 'prepare')
  const providers = await startProviders()
  onTestFinished(providers.close)
  const app = await startApp(providers.settings)
  const { email, client } = await app.signUp()
  const grafana = await addClient(app)
  await grafana.works(await grafana.refresh((await grafana.signIn(client, OFFLINE)).refresh_token))
  await client.fill('/account', { intent: 'disconnect' })
  await providers.link(client, 'google', gmailUser())
  await client.fill('/account/linked', { intent: 'unlink' })
  const coder = newAddress()
  const waiting = await providers.signIn(app.client(), 'github', gitHubUser(coder))
  await waiting.submit({ code: (await app.mail(coder)).code })
  const passkey = newPasskey(app.url)
  await passkey.add(client)
  await passkey.signIn(app.client())
  const reset = await app.ask('/forgot-password', email)
  travel(60_000)
  await reset.page.submit({ intent: 'resend' })
  await (await reset.page.submit({ code: reset.code })).submit({ password: PASSWORD })
  await app.logIn(email, PASSWORD, client)
  const { codeAt, recoveryCodes } = await turnOnAuthenticator(client)
  for (const code of [codeAt(1), recoveryCodes[0]]) await (await app.logIn(email)).submit({ code })
  await client.fill('/account/sessions', { intent: 'all' })
  await client.fill('/account/phone', { phone: '+447400123456' })
  await client.fill('/account/export', {})
  await client.fill('/account/two-factor', { intent: 'off' })
  await client.post((await app.ask('/account/email', newAddress(), client)).link)
  const back = await app
    .client()
    .fill((await app.mail(email, /address was changed/)).link, { password: NEW_PASSWORD })
  await app.mail(email, /reset code/)
  const weak = (await app.logIn(email, NEW_PASSWORD)).client
  await newPasskey(app.url).add(weak)
  await turnOnAuthenticator(back.client)
  for (const address of [newAddress(), newAddress(), email])
    await weak.post((await app.ask('/account/email', address, weak)).link)
  await weak.post(takeBackLinkIn(await app.ask('/magic-link', email)), { intent: 'confirm' })
  await newPasskey(app.url).add(weak)
  const api = await newKey(app, '--scope', 'verify,users')
  const { id, to } = (await api.start({ to: newAddress() }, { 'idempotency-key': 'k' })).body
  travel(60_000)
  await api.call('POST', `/verifications/${id}/resend`)
  await api.check(id, (await app.mail(to)).code)
  await api.call('POST', '/users/invitations', { email: newAddress() })
  const [user] = (await api.call('GET', '/users')).body.users
  await api.call('PUT', `/users/${user.id}/groups`, { groups: ['staff'] })
  const imported = { email: newAddress(), password_hash: BCRYPT.hash }
  await importUsers(app, [imported])
  await app.logIn(imported.email, NEW_PASSWORD)
  const unverified = await app.logIn(imported.email, BCRYPT.password)
  await unverified.submit({ code: (await app.mail(imported.email)).code })
  const admin = await newAdmin(app)
  const cursor = Buffer.from(`${Date.now()}\nid`).toString('base64url')
  for (const query of [
    '',
    `q=${email}`,
    `q=${to}`,
    'q=ada&show=all&period=day',
    `cursor=${cursor}`,
  ])
    for (const path of PAGES) await admin.client.get(`${path}?${query}`)
  await admin.client.fill(`/admin/users/${admin.id}`, { intent: 'disable' })
  await back.client.fill('/account/delete', { email })
  await back.client.post('/logout')
  travel(100 * DAY)
  await app.restart()
  await expect
    .poll(() => app.read((tx) => tx.verification.findFirst({ where: { target: email } })))
    .toBeNull()

  const queries = new Set(
    prepare.mock.calls
      .map(([sql]) => sql)
      // Tables of a few rows. Of the clients, keys and APIs, only the whole list is asked for in this way.
      .filter(
        (sql) =>
          !/SealingKey|FROM `main`.`(SigningKey|OpenIdClient|ApiKey|Api)` WHERE 1=1|sqlite_master|_prisma_migrations|^PRAGMA/.test(
            sql,
          ),
      ),
  )
  prepare.mockRestore()
  expect(queries.size).toBeGreaterThan(70)
  const sqlite = new Sqlite(`${app.env.DATA_DIR}/countersign.db`)
  const planOf = (sql) =>
    sqlite.prepare(`EXPLAIN QUERY PLAN ${sql}`).all([...sql.matchAll(/\?/g)].map(() => 1))
  const steps = [...queries].flatMap((sql) =>
    planOf(sql).map(({ detail }) => `${detail} in ${sql}`),
  )
  sqlite.close()
  expect(steps.filter((step) => /^SCAN (?!CONSTANT|sub|wanted|\d+-ROW)/.test(step))).toEqual([])
  // The primary key would also count as an index, though every account is read through it.
  expect(steps.filter((step) => step.includes('username IS NULL'))).toEqual([
    expect.stringContaining('INDEX User_username_id_idx (username=? AND id>?)'),
  ])
})

test('the sweep goes on past one batch, and leaves what is live', async () => {
  const app = await startApp()
  const old = Array.from({ length: 450 }, (_, i) => ({
    id: `old${i}`,
    budget: 'b',
    createdAt: new Date(Date.now() - 31 * DAY),
  }))
  await app.write((tx) =>
    tx.charge.createMany({
      data: [...old, { id: 'live', budget: 'b', createdAt: new Date(Date.now() - 29 * DAY) }],
    }),
  )
  await app.restart()
  await expect
    .poll(() => app.read((tx) => tx.charge.findMany({ select: { id: true } })))
    .toEqual([{ id: 'live' }])
})
