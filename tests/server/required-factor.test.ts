import { describe, expect, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import {
  authenticatorFrom,
  newPasskey,
  recoveryCodesOn,
  turnOnAuthenticator,
} from '../support/factors'
import { cli } from '../support/process'
import { takeBackLinkIn } from '../support/recovery'

const app = useApp({ REQUIRE_SECOND_FACTOR: 'Admin, finance' })
const promote = ({ email }) => cli(['groups', 'add', 'admin', email], app.env)
const hrefTo = (page, path) =>
  page.dom.querySelector(`main a[href^="${path}"]`).getAttribute('href')

async function expectHeld(client) {
  expect((await client.get('/api/session')).status).toBe(401)
  const { status, headers } = await client.get('/auth/forward')
  expect([status, headers.get('remote-user')]).toEqual([401, null])
  expect(headers.get('location')).toContain('/second-factor')
}

test('with "all", signup leads through an authenticator to where it was going', async () => {
  const own = await startApp({ REQUIRE_SECOND_FACTOR: 'all' })
  const { client, link } = await own.ask('/signup?redirectTo=/account/name', newAddress())
  const required = await client.fill(link, { password: PASSWORD })
  expect(required.path).toBe('/second-factor')
  await expectHeld(client)

  const copy = client.clone()
  const setup = await client.get(hrefTo(required, '/account/two-factor'))
  const saved = await setup.submit({ code: authenticatorFrom(setup)() })
  expect(recoveryCodesOn(saved)).toHaveLength(10)
  expect(saved.html).not.toContain(client.cookies.get('countersign_session'))
  expect((await client.get(hrefTo(saved, '/account/name'))).path).toBe('/account/name')
  expect(await copy.user()).toBeNull()
})

describe('a session from before the account joined the group', () => {
  test('can see and change nothing, and can still sign out', async () => {
    const account = await app.signUp()
    const { client, email } = account
    const moving = await app.ask('/account/email', newAddress(), client)
    await promote(account)
    await expectHeld(client)
    for (const name of ['', 'name', 'email', 'password', 'phone', 'sessions', 'export', 'delete'])
      expect([name, (await client.get(`/account/${name}`)).path]).toEqual([name, '/second-factor'])
    for (const [path, fields] of [
      ['/account/name', { name: 'Eve' }],
      ['/account/email', { email: newAddress() }],
      ['/account/password', { currentPassword: PASSWORD, password: NEW_PASSWORD }],
      ['/account/phone', { phone: '+447400123456' }],
      ['/account/sessions', { intent: 'all' }],
      ['/account/export.json', {}],
      ['/account/delete', { email }],
      ['/account/two-factor', { intent: 'renew' }],
      [moving.link, {}],
      [moving.page.path, { code: moving.code }],
    ])
      expect([path, (await client.post(path, fields)).path]).toEqual([path, '/second-factor'])
    expect(hrefTo(await client.get('/login'), '/second-factor')).toContain('redirectTo')

    await cli(['groups', 'remove', 'admin', email], app.env)
    expect(await client.user()).toMatchObject({ email, name: null })
    await promote(account)
    await client.fill('/logout', {})
    expect((await client.get('/second-factor')).path).toBe('/login')
  })

  test('confirms itself first, if it is old, and then adds a passkey', async () => {
    const account = await app.signUp()
    await promote(account)
    travel(11 * MINUTE)
    const confirm = await account.client.get('/account/name')
    expect(confirm.path).toBe('/account/confirm')
    const required = await confirm.submit({ password: PASSWORD })
    expect([required.path, required.url.searchParams.get('redirectTo')]).toEqual([
      '/second-factor',
      '/account/name',
    ])
    await newPasskey(app.url).add(account.client)
    expect((await account.client.get(required.url.href)).path).toBe('/account/name')
  })

  test('stays in if it set up the factor, and must pass it if another session did', async () => {
    const account = await app.signUp()
    const other = (await app.logIn(account.email)).client
    const { codeAt } = await turnOnAuthenticator(account.client)
    await promote(account)
    expect(await account.client.user()).not.toBeNull()
    await expectHeld(other)
    const confirm = await other.get(hrefTo(await other.get('/account'), '/account/confirm'))
    const asked = await confirm.submit({ password: PASSWORD })
    expect((await asked.submit({ code: codeAt(1) })).path).toBe('/account')
  })
})

test('neither the password nor the inbox can add a factor in place of passing the passkey', async () => {
  const account = await app.signUp()
  const early = (await app.logIn(account.email)).client
  const setup = await early.get('/account/two-factor')
  const passkey = newPasskey(app.url)
  await passkey.add(account.client)
  await promote(account)

  const mailed = await app.ask('/magic-link', account.email)
  for (const { client } of [
    await app.logIn(account.email),
    await mailed.client.post(mailed.link),
  ]) {
    expect((await client.get('/account/two-factor?replace')).path).toBe('/second-factor')
    expect((await client.get('/passkey-options/add')).status).toBe(401)
    await client.post('/account/passkeys', { intent: 'remove', id: passkey.id })
    await expectHeld(client)
    expect((await client.post('/second-factor', await passkey.answer(client))).path).toBe(
      '/account',
    )
  }
  await setup.submit({ code: authenticatorFrom(setup)() })
  await expectHeld(early)
})

test('a factor that a password thief sets up first can be taken back by the inbox', async () => {
  const account = await app.signUp()
  await promote(account)
  const thief = (await app.logIn(account.email)).client
  await newPasskey(app.url).add(thief)
  expect((await app.logIn(account.email)).html).not.toContain('/link/')

  const { page, code, text } = await app.ask('/magic-link', account.email)
  const required = await page.submit({ code })
  expect(required.html).not.toContain('/link/')
  const back = await page.client.fill(takeBackLinkIn({ text }), { password: NEW_PASSWORD })
  expect([back.path, await thief.user()]).toEqual(['/second-factor', null])
  await turnOnAuthenticator(back.client)
  expect(await back.client.user()).not.toBeNull()
})

test('the last factor cannot be removed, but any other can', async () => {
  const account = await app.signUp()
  const { client } = account
  await promote(account)
  await turnOnAuthenticator(client)
  const turnOff = () => client.post('/account/two-factor', { intent: 'off' })
  expect((await turnOff()).text).toContain('must keep a second factor')
  const passkey = newPasskey(app.url)
  await passkey.add(client)
  expect((await turnOff()).text).toContain('is turned off')
  const removed = await client.post('/account/passkeys', { intent: 'remove', id: passkey.id })
  expect(removed.text).toContain('must keep a second factor')
  expect((await passkey.signIn(app.client())).path).toBe('/account')
})

test('a value that requires nothing of anybody is pointed out', async () => {
  await promote(await app.signUp())
  const { stdout } = await cli(['doctor'], app.env)
  expect(stdout.match(/names \w+, which has no members/g)).toEqual([
    expect.stringContaining('finance'),
  ])
  await expect(startApp({ REQUIRE_SECOND_FACTOR: 'true' })).rejects.toThrow('set it to all, or')
  await expect(startApp({ REQUIRE_2FA: 'all' })).rejects.toThrow('Did you mean REQUIRE_SECOND')
})
