// What the operator can do while take-back links are open, and what listening apps are told.
import { describe, expect, test } from 'vitest'
import { DAY, HOUR } from '~/base/time'
import { tables } from '~/db/copy'
import { newAdmin, tableOn } from '../support/admin'
import { newKey } from '../support/api'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, otherThan } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { BCRYPT, importUsers } from '../support/import'
import { cli } from '../support/process'
import { recoveryDriver } from '../support/recovery'
import { storedState } from '../support/tables'
import { receiver } from '../support/webhooks'

const app = useApp()
const { leakedAccount, linkIn, move, useLink, isOpen, dataOf } = recoveryDriver(app)
const run = (...args) => cli(args, app.env)

/** An administrator deletes their own account on the way out of the company. */
async function leaver(own = app) {
  const recovery = recoveryDriver(own)
  const { email, id, thief: weak } = await recovery.leakedAccount({ name: 'Lee Vere' })
  await cli(['groups', 'add', 'admin', email], own.env)
  await weak.fill('/account/delete', { email })
  return { email, id, link: await recovery.linkIn(email, /was deleted/) }
}

describe('an account that is deleted but restorable', () => {
  test('is found by the commands, which can take its groups and disable it', async () => {
    const { email, id, link } = await leaver()
    expect((await run('users', 'list', '--deleted')).stdout).toMatch(RegExp(`${email} +deleted`))
    expect((await run('groups', 'list', 'admin')).stdout).toContain(`${email} is deleted`)
    expect((await run('groups', 'remove', 'admin', email)).stdout).toContain(email)
    expect((await run('users', 'disable', id)).stdout).toContain(`${email} is disabled`)
    expect((await app.client().get(link)).text).toContain('This account is disabled')
    for (const fields of [{ password: NEW_PASSWORD }, { intent: 'erase', email }])
      expect((await app.client().post(link, fields)).status).toBe(403)
    await run('users', 'enable', email)
    expect(await dataOf((await useLink(link)).client)).toMatchObject({ id, groups: [] })
  })

  test('is found, changed and erased through the API', async () => {
    const [{ email, id, link }, api] = [await leaver(), await newKey(app, '--scope', 'users')]
    const found = { id, email, deleted: true, groups: ['admin'] }
    const listed = async (query) => (await api.call('GET', `/users?${query}`)).body.users
    expect((await api.call('GET', `/users/${id}`)).body).toMatchObject(found)
    expect(await listed(`email=${email}`)).toMatchObject([found])
    expect(await listed('deleted=true')).toContainEqual(expect.objectContaining(found))
    expect((await listed('')).map((user) => user.id)).not.toContain(id)
    expect((await api.call('PUT', `/users/${id}/groups`, { groups: [] })).body.groups).toEqual([])
    expect((await api.call('POST', `/users/${id}/disable`)).body.disabled).toBe(true)
    await api.call('DELETE', `/users/${id}`)
    expect([await isOpen(link), (await storedState(app, id)).user]).toEqual([false, null])
  })

  test('is found, changed and erased in the console', async () => {
    const [{ email, id, link }, { client }] = [await leaver(), await newAdmin(app)]
    const rowsFor = async (query) =>
      tableOn(await client.get(`/admin/users?${query}`), 'Users').filter(([account]) =>
        account.includes(email),
      )
    for (const query of [
      'show=deleted',
      ...[email, id, email.slice(0, 7), 'lee'].map((q) => `q=${q}`),
    ])
      expect([query, await rowsFor(query)]).toEqual([query, [expect.arrayContaining(['deleted'])]])
    for (const query of ['', 'q=deleted']) expect(await rowsFor(query)).toEqual([])
    expect((await client.get(`/admin/lookup?q=${email}`)).html).toContain(`/admin/users/${id}`)

    const act = (fields) => client.fill(`/admin/users/${id}`, fields)
    expect((await act({ intent: 'remove-group' })).text).toContain('no longer in the group')
    expect((await act({ intent: 'disable' })).text).toContain(`${email} deleted disabled`)
    await act({ intent: 'delete', email })
    expect(await isOpen(link)).toBe(false)
    const [newest] = tableOn(await client.get(`/admin/audit?q=${id}`), 'Audit log')
    expect(newest[0]).toBe(`Deleted the account ${id}`)
  })

  test("is recovered, without the thief's name and language", async () => {
    const { email, id, thief } = await leakedAccount({ name: 'Ada' })
    await thief.fill('/account/name', { name: 'Mallory' })
    await thief.get('/account?lang=ja')
    await thief.fill('/account/delete', { email })
    expect((await run('users', 'recover', email)).code).toBe(0)
    const { client } = await useLink((await app.mail(email, /^Reset your/)).link)
    expect(await client.user()).toEqual({ id, email, name: 'Ada' })
  })
})

describe('the operator can restore an account', () => {
  test('that a strong session deleted, though its address is free at once', async () => {
    const { email, id, owner } = await leakedAccount({ name: 'Ada' })
    expect((await owner.fill('/account/delete', { email })).text).toContain('within seven days')
    expect(await linkIn(email, /was deleted/)).toBeUndefined()
    await app.signUp({ email })
    expect((await run('users', 'list', '--deleted')).stdout).toContain(id)
    expect((await run('users', 'recover', id)).stderr).toContain(`nother account has ${email}`)
    const other = newAddress()
    await run('users', 'recover', id, '--email', other)
    const { client } = await useLink((await app.mail(other, /^Reset your/)).link)
    expect(await client.user()).toEqual({ id, email: other, name: 'Ada' })
  })

  test('whose inbox has deleted it and ended its link', async () => {
    const { email, id, thief } = await leakedAccount()
    await thief.fill('/account/delete', { email })
    const link = await linkIn(email, /was deleted/)
    const page = await app.client().fill(link, { intent: 'erase', email })
    expect([page.text.includes('can still undo'), await isOpen(link)]).toEqual([false, false])
    expect((await run('users', 'recover', email)).code).toBe(0)
    expect((await storedState(app, id)).user).toMatchObject({ email, eraseAt: null })
  })

  test('and pages through the deleted ones that had one address', async () => {
    const [email, ids] = [newAddress(), []]
    for (let i = 0; i < 3; i++) {
      const { client } = await app.signUp({ email })
      ids.push((await client.user()).id)
      await client.fill('/account/delete', { email })
    }
    const [api, listed] = [await newKey(app, '--scope', 'users'), []]
    for (let cursor = ''; cursor !== null;) {
      const { body } = await api.call('GET', `/users?deleted=true&limit=1&cursor=${cursor}`)
      listed.push(...body.users.filter((user) => user.email === email).map(({ id }) => id))
      cursor = body.nextCursor
    }
    expect(listed).toEqual(ids.toSorted())
  })
})

describe('an authenticator that the operator removes', () => {
  test("is taken out of the present address's links", async () => {
    const { email, id, owner, thief } = await leakedAccount()
    await turnOnAuthenticator(owner)
    await newPasskey(app.url).add(thief)
    await run('users', 'reset-two-factor', id)
    const page = await useLink(await linkIn(email, /passkey was added/))
    expect(await dataOf(page.client)).toMatchObject({
      authenticatorSince: null,
      recoveryCodesLeft: 0,
    })
  })

  test('still stops the inbox that the account has left', async () => {
    const { id, owner } = await leakedAccount()
    await turnOnAuthenticator(owner)
    const { link } = await move(owner)
    await run('users', 'reset-two-factor', id)
    const asking = await useLink(link)
    expect([asking.path, await asking.client.user()]).toEqual(['/two-factor', null])
  })
})

test('recovering needs the address named while another address has a link', async () => {
  const { email, id, thief } = await leakedAccount()
  const moved = await move(thief)
  const before = await storedState(app, id)
  expect(await run('users', 'recover', id)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`is at ${moved.email}, and ${email} can still take it back`),
  })
  expect(await storedState(app, id)).toEqual(before)
  expect((await run('users', 'recover', id, '--email', email)).code).toBe(0)
  expect((await storedState(app, id)).user.email).toBe(email)
})

test('a listening app is told that a moved and deleted account is back at its address', async () => {
  const hook = await receiver()
  const own = await startApp(hook.settings)
  const recovery = recoveryDriver(own)
  const { email, id, thief } = await recovery.leakedAccount()
  const moved = await recovery.move(thief)
  await thief.fill('/account/delete', { email: moved.email })
  await recovery.useLink(moved.link)
  await recovery.allSent()
  const moves = hook.events.filter(({ type }) => type === 'user.email_changed')
  expect(moves.sort((a, b) => a.timestamp.localeCompare(b.timestamp)).at(-1).data).toEqual({
    id,
    email,
    previousEmail: moved.email,
  })
})

test("removing a thief's authenticator leaves the owner's in the link", async () => {
  const { email, id, owner, thief } = await leakedAccount()
  const { codeAt } = await turnOnAuthenticator(owner)
  await app.mail(email, /app was set up/)
  await turnOnAuthenticator(thief, '/account/two-factor?replace')
  await run('users', 'reset-two-factor', id)
  const asked = await useLink(await linkIn(email, /app was set up/))
  expect((await asked.submit({ code: codeAt(1) })).text).toContain('10 recovery codes left')
})

describe('a second import of a file without ids', () => {
  async function imported() {
    const email = newAddress()
    const rows = [{ email, password_hash: BCRYPT.hash, email_verified: true, groups: ['staff'] }]
    await importUsers(app, rows)
    const importAgain = async () => (await importUsers(app, rows, '--json')).json()
    return { email, importAgain, client: (await app.logIn(email, BCRYPT.password)).client }
  }
  async function leave(client) {
    await client.fill((await move(client)).link, { intent: 'confirm' })
  }

  test('skips an account that is deleted, and one that was taken back and has moved', async () => {
    const { email, client: thief, importAgain } = await imported()
    await thief.fill('/account/delete', { email })
    expect(await importAgain()).toMatchObject({ imported: 0, skipped: 1 })
    await leave((await useLink(await linkIn(email, /was deleted/))).client)
    expect(await importAgain()).toMatchObject({ imported: 0, skipped: 1 })
    expect((await app.logIn(email, BCRYPT.password)).status).toBe(400)
  })
})

// This moves the clock, which a command does not share.
test('a listening app is told of a recovery, of changes to a deleted account, and of its end', async () => {
  const hook = await receiver()
  const own = await startApp(hook.settings)
  const [recovered, expired] = [await leaver(own), await leaver(own)]
  await cli(['users', 'recover', recovered.id], own.env)
  await cli(['groups', 'remove', 'admin', expired.id], own.env)
  for (const change of ['disable', 'enable']) await cli(['users', change, expired.id], own.env)
  await hook.received(13)
  travel(7 * DAY + HOUR)
  await own.restart()

  const events = (await hook.received(14)).sort((a, b) => a.timestamp.localeCompare(b.timestamp))
  const about = ({ id }) =>
    events.filter(({ data }) => data.id === id).map(({ type, data }) => [type, data])
  const { id, email } = expired
  const isUpdate = ([type]) => type === 'user.updated'
  expect(
    about(expired)
      .filter(isUpdate)
      .map(([, { groups }]) => groups),
  ).toEqual([['admin'], []])
  expect(
    about(expired)
      .filter((event) => !isUpdate(event))
      .slice(2),
  ).toEqual([
    ['user.deleted', { id, email, restorable: true }],
    ['user.groups_changed', { id, email, groups: [] }],
    ['user.disabled', { id, email }],
    ['user.enabled', { id, email }],
    ['user.deleted', { id, email, restorable: false }],
  ])
  expect(about(recovered).at(-1)).toEqual([
    'user.taken_back',
    { id: recovered.id, email: recovered.email },
  ])
})

describe('an account that is erased', () => {
  /** The tables that have one of these texts in a row. */
  const tablesWith = (own, texts) =>
    own.read(async (tx) => {
      const found = []
      for (const table of tables) {
        const rows = JSON.stringify(await tx[table].findMany(), (_, v) =>
          typeof v === 'bigint' ? '' : v,
        )
        if (texts.some((text) => rows.includes(text))) found.push(table)
      }
      return found
    })

  test('leaves its addresses only in the counts, and its id in the audit log', async () => {
    const own = await startApp()
    const steps = recoveryDriver(own)
    const { email, client, id } = await newAdmin(own)
    await client.post(`/admin/users/${id}`, { intent: 'add-group', group: 'ops' })
    const moved = await steps.move(client)
    const recovered = newAddress()
    await cli(['users', 'recover', id, '--email', recovered], own.env)
    await cli(['users', 'invite', recovered, '--group', 'staff'], own.env)
    await (await newKey(own)).start({ to: newAddress() })
    const { page, code } = await own.ask('/magic-link', recovered)
    await page.submit({ code: otherThan(code) })
    await steps.allSent()
    const addresses = [email, moved.email, recovered]
    expect(await tablesWith(own, addresses)).toEqual(
      expect.arrayContaining(['auditEntry', 'verification', 'message']),
    )

    await cli(['users', 'delete', id], own.env)
    expect(await tablesWith(own, addresses)).toEqual(['charge'])
    const entries = await own.read((tx) =>
      tx.auditEntry.findMany({
        where: { OR: [{ targetId: id }, { actorId: id }] },
        orderBy: { action: 'asc' },
      }),
    )
    expect(entries).toMatchObject([
      { action: 'group.add', actorName: id, ip: null },
      ...['invitation.send', 'user.delete', 'user.recover'].map((action) => ({
        action,
        targetName: id,
      })),
    ])
  })

  test('takes nothing from an account that has one of its earlier addresses now, or from a new signup', async () => {
    const { email, client } = await app.signUp()
    const { id } = await client.user()
    await run('groups', 'add', 'staff', email)
    const { email: last } = await move(client)
    travel(8 * DAY)
    await app.signUp({ email })
    await run('groups', 'add', 'staff', email)
    await (await app.logIn(last)).client.fill('/account/delete', { email: last })
    const asked = await (await newKey(app)).start({ to: last })
    await run('users', 'delete', id)
    expect((await run('outbox', email)).stdout).toContain('signup')
    expect(await app.read((tx) => tx.auditEntry.count({ where: { targetName: email } }))).toBe(1)
    expect(
      await app.read((tx) => tx.verification.findUnique({ where: { id: asked.body.id } })),
    ).toMatchObject({ state: 'pending' })
  })
})

test("the API's finished verification of an erased account's address is gone", async () => {
  const [{ email }, api] = [await app.signUp(), await newKey(app)]
  const { id, url } = (await api.start({ to: email, link: true })).body
  const { code, link } = await app.mail(email)
  expect((await api.check(id, code)).status).toBe(200)
  await run('users', 'delete', email)
  expect((await api.call('GET', `/verifications/${id}`)).status).toBe(404)
  for (const page of [url, link])
    expect([404, 410]).toContain((await app.client().get(page)).status)
})
