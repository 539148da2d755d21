// What a restore keeps of the database that it replaces. Its files are tested in tests/sqlite.
import { execFileSync } from 'node:child_process'
import { copyFileSync, rmSync } from 'node:fs'
import { decodeProtectedHeader } from 'jose'
import { expect, inject, onTestFinished, test } from 'vitest'
import { DAY, fromNow } from '~/base/time'
import { openDatabase } from '~/db/open'
import { parseSettings } from '~/server/settings'
import { newKey } from '../support/api'
import { newInstallation } from '../support/app'
import { send, useConfigs } from '../support/config'
import { NEW_PASSWORD, newAddress, otherThan, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator, turnOnPasskeysOnly } from '../support/factors'
import { tempDir } from '../support/net'
import { addClient } from '../support/openid'
import { cli, serve } from '../support/process'
import { recoveryDriver } from '../support/recovery'
import { createDatabase } from '../support/services'
import { receiver } from '../support/webhooks'

const configOf = useConfigs()
const postgresql = inject('postgresql')

/** The server has a process of its own, since a file lock does not hold within one. */
async function installation(settings) {
  const { env, folder } = await newInstallation({ APP_SECRET: 'o'.repeat(32), ...settings })
  const backups = tempDir()
  let server = await serve(env)
  onTestFinished(() => server.stop().then(folder.remove).then(backups.remove))
  const run = (...args) => cli(args, env)
  const file = `${env.DATA_DIR}/countersign.db`

  async function load(dump) {
    if (!postgresql) return dump
    const url = await createDatabase(postgresql)
    execFileSync('pg_restore', ['--dbname', url, dump])
    return url
  }
  const app = {
    ...server,
    ...recoveryDriver(server),
    env,
    run,
    async backUp() {
      const dump = `${backups.path}/${newAddress()}`
      if (postgresql) execFileSync('pg_dump', ['-Fc', '-f', dump, env.DATABASE_URL])
      else await run('backup', dump)
      return dump
    },
    /** Stops the server, and puts a backup, or nothing, in the database's place. */
    async swap(dump) {
      await server.stop()
      if (postgresql) env.DATABASE_URL = dump ? await load(dump) : `${postgresql}/lost`
      else if (dump) copyFileSync(dump, file)
      else rmSync(file)
    },
    async write(work) {
      const db = await openDatabase(parseSettings(env).database)
      return db.write(work).finally(() => db.close())
    },
    async restore(dump, ...options) {
      await server.stop()
      const backup = await load(dump)
      const result = await run('restore', backup, '--json', ...options)
      if (result.code !== 0) throw new Error(result.stderr)
      if (postgresql) env.DATABASE_URL = backup
      server = await serve(env)
      return {
        ...result.json(),
        changes: result.json().differences.map(({ kind, name }) => `${kind}: ${name}`),
      }
    },
    signsIn: async (email, password) => (await app.logIn(email, password)).path === '/account',
    show: async (account) => (await run('users', 'show', account, '--json')).json(),
    publishedKeys: async () =>
      (await (await fetch(`${server.url}/oidc/jwks`)).json()).keys.map(({ kid }) => kid),
  }
  return app
}

const changePassword = (client) =>
  client.fill('/account/password', { currentPassword: PASSWORD, password: NEW_PASSWORD })

test('a later ban, password, factor, address or deletion stays, and --exact undoes them', async () => {
  const app = await installation()
  const people = []
  while (people.length < 8) people.push(await app.signUp({ name: 'Before' }))
  const [banned, changed, guarded, strict, moved, deleted, erased, plain] = people
  const [passkey, removed] = [newPasskey(app.url), newPasskey(app.url)]
  await removed.add(plain.client)
  await app.run('groups', 'add', 'admin', plain.email)
  const dump = await app.backUp()

  await app.run('users', 'disable', banned.email)
  await changePassword(changed.client)
  const { codeAt } = await turnOnAuthenticator(guarded.client)
  await passkey.add(strict.client)
  await turnOnPasskeysOnly(strict.client)
  const { email: movedTo } = await app.move(moved.client)
  await deleted.client.fill('/account/delete', { email: deleted.email })
  await app.run('users', 'delete', erased.email)
  await plain.client.post('/account/passkeys', { intent: 'remove', id: removed.id })
  await plain.client.fill('/account/name', { name: 'After' })
  await app.run('groups', 'remove', 'admin', plain.email)

  const { changes, accounts } = await app.restore(dump)
  expect(accounts).toBe(7)
  expect(changes).toEqual(
    expect.arrayContaining([
      `disabled: ${banned.email}`,
      `password: ${changed.email}`,
      `authenticator: ${guarded.email}`,
      `passkeys only: ${strict.email}`,
      `address: ${movedTo}`,
      `deleted: ${deleted.email}`,
      `erased: ${erased.email}`,
      `passkey: ${plain.email}`,
      `left admin: ${plain.email}`,
    ]),
  )
  for (const { email } of people)
    expect([email, await app.signsIn(email)]).toEqual([email, email === plain.email])
  expect(await app.signsIn(changed.email, NEW_PASSWORD)).toBe(true)
  expect((await (await app.logIn(guarded.email)).submit({ code: codeAt(1) })).path).toBe('/account')
  expect((await passkey.signIn(app.client())).path).toBe('/account')
  expect((await removed.signIn(app.client())).path).toBe('/login')
  expect(await app.signsIn(movedTo)).toBe(true)
  expect(await app.show(plain.email)).toMatchObject({ name: 'Before', groups: [] })

  expect((await app.restore(dump, '--exact')).changes).toContain(`password: ${changed.email}`)
  for (const { email } of people) expect([email, await app.signsIn(email)]).toEqual([email, true])
})

test('so do a revoked key, a limited or removed client, an ended invitation and a new signing key', async () => {
  const app = await installation()
  const { email } = await app.signUp()
  const [revoked, kept] = [await newKey(app), await newKey(app)]
  const [limited, removed, rotated] = [
    await addClient(app),
    await addClient(app),
    await addClient(app),
  ]
  const [uninvited, invited] = [newAddress(), newAddress()]
  for (const address of [uninvited, invited]) await app.run('users', 'invite', address)
  const dump = await app.backUp()

  await app.run('keys', 'revoke', revoked.id)
  await app.run('clients', 'update', limited.id, '--group', 'staff')
  await app.run('clients', 'remove', removed.id)
  const { clientSecret } = (await app.run('clients', 'rotate-secret', rotated.id, '--json')).json()
  await app.run('invitations', 'revoke', uninvited)
  const { id: signingKey } = (
    await app.run('clients', 'rotate-signing-key', '--now', '--json')
  ).json()

  expect((await app.restore(dump)).changes.sort()).toEqual([
    'API key: shop',
    ...Array(3).fill('OpenID client: Grafana'),
    `invitation: ${uninvited}`,
    'signing key: replaced',
  ])
  const statuses = [revoked, kept].map(
    async (key) => (await key.call('GET', '/verifications/none')).status,
  )
  expect(await Promise.all(statuses)).toEqual([401, 404])
  expect(await limited.silently((await app.logIn(email)).client)).toBe('access_denied')
  const introspect = async (client, fields) =>
    (await client.post('introspect', { token: 'x', ...fields })).status
  expect([await introspect(removed), await introspect(rotated)]).toEqual([401, 401])
  expect(await introspect(rotated, { client_secret: clientSecret })).toBe(200)
  expect((await app.run('invitations', 'list', '--json')).json()).toMatchObject([
    { email: invited },
  ])
  expect(await app.publishedKeys()).toEqual([signingKey])
})

test('a take-back that was used stays used, and one that was opened since still works', async () => {
  const app = await installation()
  const [first, second] = [await app.leakedAccount(), await app.leakedAccount()]
  const used = await app.move(first.thief)
  const dump = await app.backUp()
  await app.useLink(used.link)
  const open = await app.move(second.thief)

  await app.restore(dump)
  expect([await app.signsIn(used.email), await app.isOpen(used.link)]).toEqual([false, false])
  expect(await app.signsIn(first.email, NEW_PASSWORD)).toBe(true)
  await app.useLink(open.link)
  expect(await app.signsIn(second.email, NEW_PASSWORD)).toBe(true)
})

test('a later user name, ban, wrong guess and withdrawn opt-in are not forgotten', async () => {
  const fields = { news: { type: 'checkbox', label: 'News' } }
  const app = await installation({
    ALLOWED_EMAIL_DOMAINS: 'example.com,example.org',
    ...configOf({ fields }),
  })
  const reader = await app.signUp()
  await send(await reader.client.get('/account/details'), { news: 'on' })
  const dump = await app.backUp()
  await send(await reader.client.get('/account/details'), {})
  await app.signUp({ email: 'ada@example.com' })
  const spammer = await app.signUp()
  await app.run('users', 'disable', spammer.email)
  const { page, code } = await app.ask('/magic-link', reader.email)
  await page.submit({ code: otherThan(code) })

  expect((await app.restore(dump)).changes).toEqual([
    `consent: ${reader.email}`,
    `new and disabled: ${spammer.email}`,
  ])
  await app.signUp({ email: 'ada@example.org' })
  expect((await app.show('ada@example.org')).username).not.toBe('ada')
  expect((await app.logIn(spammer.email)).text).toContain('disabled')
  expect((await app.show(reader.email)).fields).toEqual({ news: false })
  const guesses = { where: { budget: `guess:${reader.email}` } }
  expect(await app.write((tx) => tx.charge.count(guesses))).toBe(1)
})

test('two accounts that have swapped their addresses keep them', async () => {
  const app = await installation()
  const [ada, bo] = [await app.signUp({ name: 'Ada' }), await app.signUp({ name: 'Bo' })]
  const dump = await app.backUp()
  await app.write(async (tx) => {
    for (const [name, email] of [
      ['Ada', 'free'],
      ['Bo', ada.email],
      ['Ada', bo.email],
    ])
      await tx.user.updateMany({ where: { name }, data: { email } })
  })
  await app.restore(dump)
  for (const [name, { email }] of [
    ['Ada', bo],
    ['Bo', ada],
  ])
    expect((await (await app.logIn(email, PASSWORD)).client.user()).name).toBe(name)
})

test('an account that is gone with no record of why comes back disabled', async () => {
  const app = await installation()
  const [{ email }] = [await app.signUp(), await app.signUp()]
  const dump = await app.backUp()
  await app.write((tx) => tx.user.delete({ where: { email } }))
  expect((await app.restore(dump)).changes).toEqual([`missing: ${email}`])
  expect(await app.signsIn(email)).toBe(false)
  await app.run('users', 'enable', email)
  expect(await app.signsIn(email)).toBe(true)
})

test('a replaced database that is older than the backup brings nothing back', async () => {
  const app = await installation()
  const [changed, banned] = [await app.signUp(), await app.signUp()]
  const key = await newKey(app)
  await addClient(app)
  const [leaked] = await app.publishedKeys()
  const older = await app.backUp()
  await changePassword(changed.client)
  await app.run('users', 'disable', banned.email)
  await app.run('keys', 'revoke', key.id)
  await app.run('clients', 'rotate-signing-key', '--now')
  const [later, wiki] = [await app.signUp(), await addClient(app)]
  const newer = await app.backUp()

  await app.swap(older)
  expect((await app.restore(newer)).changes).toEqual([])
  expect([await app.signsIn(changed.email), await app.signsIn(banned.email)]).toEqual([
    false,
    false,
  ])
  expect((await key.call('GET', '/verifications/none')).status).toBe(401)
  const { id_token } = await wiki.signIn((await app.logIn(later.email)).client)
  expect(await app.publishedKeys()).toEqual([decodeProtectedHeader(id_token).kid])
  expect(await app.publishedKeys()).not.toContain(leaked)
})

test('a backup from before the clock was set back is compared too', async () => {
  const app = await installation()
  const { email } = await app.signUp()
  await app.run('groups', 'add', 'staff', email)
  await app.write((tx) => tx.auditEntry.updateMany({ data: { id: '9', createdAt: fromNow(DAY) } }))
  const dump = await app.backUp()
  await app.run('users', 'disable', email)
  expect((await app.restore(dump)).changes).toEqual([`disabled: ${email}`])
})

test('a database of a newer release is compared with, as when going back after an upgrade', async () => {
  const app = await installation()
  const { email } = await app.signUp()
  const dump = await app.backUp()
  await app.run('users', 'disable', email)
  await app.write(async (tx) => {
    await tx.$executeRaw`ALTER TABLE "User" ADD COLUMN "later" TEXT`
    await tx.$executeRaw`INSERT INTO _prisma_migrations (id, checksum, finished_at, migration_name)
      VALUES ('later', '', CURRENT_TIMESTAMP, '9999_later')`
  })
  await app.restore(dump)
  expect(await app.signsIn(email)).toBe(false)
})

test.each([
  ['is lost', (app) => app.swap()],
  [
    'is a trial on the new machine',
    async (app) => {
      const trial = await installation()
      await trial.signUp()
      await addClient(trial, ['--id', 'wiki'])
      await app.swap(await trial.backUp())
    },
  ],
])(
  'if the replaced database %s, the accounts work, and there is a new signing key',
  async (_, replace) => {
    const app = await installation()
    const { email } = await app.signUp()
    await addClient(app, ['--id', 'wiki'])
    const [dump, before] = [await app.backUp(), await app.publishedKeys()]
    await replace(app)
    expect(await app.restore(dump)).toMatchObject({
      notCompared: expect.any(String),
      unchecked: [{ kind: 'OpenID client' }],
    })
    expect(await app.signsIn(email)).toBe(true)
    expect(await app.publishedKeys()).toEqual([expect.not.stringContaining(before[0])])
  },
)

test('after a change of secret it asks for both, or goes on without a lost one', async () => {
  const app = await installation()
  const { email, client } = await app.signUp()
  const dump = await app.backUp()
  const { codeAt } = await turnOnAuthenticator(client)
  const [old, next] = [app.env.APP_SECRET, 'n'.repeat(32)]
  await cli(['secret', 'rotate'], { ...app.env, APP_SECRET: `${next},${old}` })
  await expect(app.restore(dump)).rejects.toThrow('APP_SECRET=new,old')
  app.env.APP_SECRET = next
  await expect(app.restore(dump)).rejects.toThrow('--reset-secret')
  await app.restore(dump, '--reset-secret')
  expect((await (await app.logIn(email)).submit({ code: codeAt(1) })).path).toBe('/account')
})

test.runIf(postgresql)(
  'on PostgreSQL it notices an empty database, and one that was overwritten',
  async () => {
    const app = await installation()
    await app.signUp()
    expect((await app.run('restore', await createDatabase(postgresql))).stderr).toContain(
      'holds no backup',
    )
    await app.swap(await app.backUp())
    const { stdout } = await app.run('restore', `${app.env.DATABASE_URL}?application_name=same`)
    expect(stdout).toContain('the backup has overwritten it')
  },
)

test('apps hear that a restore has signed an account out, under its present address', async () => {
  const hook = await receiver()
  const app = await installation(hook.settings)
  const { client } = await app.signUp()
  const { id } = await client.user()
  const dump = await app.backUp()
  const { email } = await app.move(client)
  await app.restore(dump)
  await expect
    .poll(() => hook.events.filter(({ data }) => data.everywhere))
    .toMatchObject([{ type: 'user.signed_out', data: { id, email } }])
})
