// Nothing that can be typed opens the console.
import { describe, expect, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { addToAdmins, askForConsoleLink, newAdmin, openConsole, PAGES } from '../support/admin'
import { useApp } from '../support/app'
import { resetClock, travel } from '../support/clock'
import { newAddress, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator, turnOnPasskeysOnly } from '../support/factors'
import { cli } from '../support/process'
import { recoveryDriver } from '../support/recovery'

const app = useApp()
const { leakedAccount, linkIn, move, signInByMail, allSent } = recoveryDriver(app)
const run = (...args) => cli(args, app.env)
const withCode = async (email, code, client) =>
  (await (await app.logIn(email, PASSWORD, client)).submit({ code })).client
const isOpenIn = async (client) => (await client.get('/admin')).path === '/admin'

async function expectLocked(client, id) {
  const entries = () => app.read((tx) => tx.auditEntry.count())
  const before = await entries()
  for (const path of [
    ...PAGES,
    `/admin/users/${id}`,
    '/admin/users?index&_data=routes/admin.users._index',
  ]) {
    const { status, headers } = await client.get(path, { follow: false })
    expect([path, status === 200]).toEqual([path, false])
    expect(headers.get('location') ?? headers.get('x-remix-redirect')).toMatch(
      /unlock|second-factor/,
    )
  }
  await client.post('/admin/keys', { name: 'mine', users: 'on' })
  await client.post(`/admin/users/${id}`, { intent: 'add-group', group: 'mine' })
  expect(await entries()).toBe(before)
}

async function expectNoLinkIsMailed(client, words) {
  const sent = () => app.read((tx) => tx.message.count({ where: { template: 'console' } }))
  const before = await sent()
  expect((await client.post('/admin/unlock')).text).toContain(words)
  expect(await sent()).toBe(before)
}

describe('a thief', () => {
  test('with a mailed code and an authenticator code is not let in, even if the owner opens his link', async () => {
    const { email, id, client: owner, codeAt } = await newAdmin(app)
    const { client: thief } = await (await signInByMail(email)).submit({ code: codeAt(1) })
    await expectLocked(thief, id)
    const link = await askForConsoleLink(app, thief)
    const mail = (await app.mails(email)).at(-1)
    expect([mail.link, mail.code]).toEqual([link, undefined])
    for (const client of [owner, app.client()]) expect((await client.post(link)).status).toBe(403)
    await expectLocked(thief, id)
  })

  test("with a passkeys-only administrator's recovery code is not, also by a passkey of his own", async () => {
    const { email, client: owner } = await app.signUp()
    await newPasskey(app.url).add(owner)
    const [code] = await turnOnPasskeysOnly(owner)
    const id = await addToAdmins(app, owner)
    const { client: thief } = await app.client().fill('/recovery-code', { email, code })
    await expectLocked(thief, id)
    const passkey = newPasskey(app.url)
    await passkey.add(thief)
    for (const client of [thief, (await passkey.signIn(app.client())).client])
      await expectLocked(client, id)
  })

  test('who moves the account to his inbox gets no link there', async () => {
    const { email, id, codeAt } = await newAdmin(app)
    const thief = await withCode(email, codeAt(1))
    const moved = await move(thief)
    await expectNoLinkIsMailed(thief, 'Your address is new')
    await newPasskey(app.url).add(thief)
    await thief.post(await linkIn(moved.email, /passkey was added/), { intent: 'confirm' })
    await expectLocked(thief, id)
  })

  test.each([
    ['an authenticator', turnOnAuthenticator],
    ['a passkey', (client) => newPasskey(app.url).add(client)],
  ])('with the password, who sets up %s, is not let in', async (_, setUp) => {
    const { id, owner, thief } = await leakedAccount()
    await addToAdmins(app, owner)
    await setUp(thief)
    await expectLocked(thief, id)
    await expectNoLinkIsMailed(thief, 'Your second factor is new')
  })

  test('whose passkey the owner has removed is not, when its link has closed', async () => {
    const { email, id, owner, thief } = await leakedAccount()
    const passkey = newPasskey(app.url)
    await passkey.add(thief)
    await owner.post('/account/passkeys', { intent: 'remove', id: passkey.id })
    await owner.post(await linkIn(email, /passkey was added/), { intent: 'confirm' })
    await addToAdmins(app, owner)
    await expectLocked(thief, id)
    expect((await thief.get('/admin')).path).toBe('/second-factor')
  })
})

describe('an administrator', () => {
  test('with a passkey gets no mail, also after confirming with the authenticator', async () => {
    const { email, client } = await app.signUp()
    const passkey = newPasskey(app.url)
    await passkey.add(client)
    const { codeAt } = await turnOnAuthenticator(client)
    await addToAdmins(app, client)
    const { client: other } = await passkey.signIn(app.client())
    expect([await isOpenIn(client), await isOpenIn(other)]).toEqual([true, true])
    expect(await isOpenIn(await withCode(email, codeAt(1), other))).toBe(true)
    await allSent()
    expect((await app.mails(email)).filter(({ subject }) => /console/.test(subject))).toEqual([])
  })

  test('with an authenticator opens one link in a session, which leads to the page that asked', async () => {
    const { email, codeAt, recoveryCodes } = await newAdmin(app)
    const client = await withCode(email, codeAt(1))
    await client.fill('/admin/keys', {})
    const { link } = await app.mail(email, /console/)
    expect((await client.fill(link, {})).path).toBe('/admin/keys')
    expect(await isOpenIn(await withCode(email, recoveryCodes[0], client))).toBe(true)
    await client.post('/logout')
    expect(await isOpenIn(await withCode(email, recoveryCodes[1], client))).toBe(false)
    expect((await client.post(link)).status).toBe(410)
  })

  test('who has just set up an authenticator needs only "This was me"', async () => {
    const { email, client } = await app.signUp({ byCode: true })
    await addToAdmins(app, client)
    await turnOnAuthenticator(client)
    await client.fill(await linkIn(email, /app was set up/), { intent: 'confirm' })
    expect(await isOpenIn(client)).toBe(true)
  })

  test('cannot recover their own account', async () => {
    const { id, client } = await newAdmin(app)
    const page = await client.post(`/admin/users/${id}`, { intent: 'recover', email: newAddress() })
    expect([page.status, page.text]).toEqual([400, expect.stringContaining('their own account')])
  })

  test("has ten links a day in each session, so a thief's requests block nothing", async () => {
    const { email, recoveryCodes } = await newAdmin(app)
    const thief = await withCode(email, recoveryCodes[0])
    for (let times = 0; times < 10; times++) await askForConsoleLink(app, thief)
    expect((await thief.post('/admin/unlock')).status).toBe(429)
    expect((await openConsole(app, await withCode(email, recoveryCodes[1]))).path).toBe('/admin')
  })
})

describe('the link that a command prints', () => {
  test('works once, for that administrator, after a second factor', async () => {
    const [{ email, codeAt }, other] = [await newAdmin(app), await newAdmin(app)]
    const { url } = (await run('users', 'console-link', email, '--json')).json()
    expect((await other.client.post(url)).status).toBe(403)
    const login = await app.client().get(url)
    const asking = await login.submit({ email, password: PASSWORD })
    const done = await (await asking.submit({ code: codeAt(1) })).submit()
    expect([done.path, (await done.client.post(url)).status]).toEqual(['/admin', 410])
    expect((await done.client.get('/admin/audit')).text).toContain('Made a link to the console')
  })

  test('is of no use with only the password, or after ten minutes', async () => {
    const { email, owner, thief } = await leakedAccount()
    expect((await run('users', 'console-link', email)).stderr).toContain('not in the group admin')
    await addToAdmins(app, owner)
    const { url } = (await run('users', 'console-link', email, '--json')).json()
    expect((await thief.post(url)).path).toBe('/second-factor')
    await turnOnAuthenticator(owner)
    travel(10 * MINUTE)
    expect((await owner.post(url).finally(resetClock)).status).toBe(410)
  })
})
