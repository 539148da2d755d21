// An invitation's groups come only by its link, and only while its sender could still send it.
import { afterAll, describe, expect, test } from 'vitest'
import { newAdmin } from '../support/admin'
import { newKey } from '../support/api'
import { useApp } from '../support/app'
import { newAddress, PASSWORD } from '../support/driver'
import { gmailUser, startProviders } from '../support/identity-providers'
import { cli } from '../support/process'
import { recoveryDriver } from '../support/recovery'

const providers = await startProviders()
const app = useApp(providers.settings)
const { move, isOpen } = recoveryDriver(app)
const run = (...args) => cli(args, app.env)
const groupsOf = async (client) => JSON.parse((await client.get('/api/session')).html).groups
const linkTo = async (email) => (await app.mail(email, /invited/)).link
afterAll(providers.close)

async function invite(email, group = 'admin') {
  await run('users', 'invite', email, '--group', group)
  return linkTo(email)
}

describe('an address that is invited into a group', () => {
  test.each(['/signup', '/magic-link', '/forgot-password'])(
    'gets that link and no code from %s',
    async (path) => {
      const email = newAddress()
      const link = await invite(email)
      await app.client().fill(path, { email })
      const again = await app.mail(email, /./)
      expect([again.link, again.code]).toEqual([link, undefined])
      const { client } = await app.client().fill(link, { password: PASSWORD })
      expect(await groupsOf(client)).toEqual(['admin'])
    },
  )

  test('does not join it by a code from before, and gets the link again', async () => {
    const email = newAddress()
    const { page, code } = await app.ask('/signup', email)
    const link = await invite(email)
    const { client } = await (await page.submit({ code })).submit({ password: PASSWORD })
    expect([await groupsOf(client), await linkTo(email)]).toEqual([[], link])
    await client.fill(link, {})
    expect(await groupsOf(client)).toEqual(['admin'])
  })

  test('does not join it through a provider or the API', async () => {
    const [person, made] = [gmailUser(), newAddress()]
    const link = await invite(person.email)
    const { client } = await providers.signIn(app.client(), 'google', person)
    expect([await groupsOf(client), await linkTo(person.email)]).toEqual([[], link])
    await invite(made)
    const api = await newKey(app, '--scope', 'users')
    expect((await api.call('POST', '/users', { email: made })).body.groups).toEqual([])
  })

  test('finds the link below its sign-in code, if it has an account', async () => {
    const { email } = await app.signUp()
    const link = await invite(email)
    const mail = await app.ask('/magic-link', email)
    expect([mail.link === link, mail.text.split('\n').includes(link)]).toEqual([false, true])
  })
})

describe('an invitation ends when its sender', () => {
  test.each([
    ['is disabled', ({ email }) => run('users', 'disable', email)],
    ['leaves admin', ({ email }) => run('groups', 'remove', 'admin', email)],
    [
      'has all groups replaced',
      async ({ id }) =>
        (await newKey(app, '--scope', 'users')).call('PUT', `/users/${id}/groups`, { groups: [] }),
    ],
    ['is erased', ({ email }) => run('users', 'delete', email)],
    ['deletes the account', ({ email, client }) => client.fill('/account/delete', { email })],
    ['is recovered', ({ email }) => run('users', 'recover', email)],
  ])("%s, and another's does not", async (_, lose) => {
    const [admin, email] = [await newAdmin(app), newAddress()]
    await admin.client.fill('/admin/invitations', { email, groups: 'admin' })
    const links = [await linkTo(email), await invite(email, 'staff')]
    await run('invitations', 'resend', email)
    await lose(admin)
    expect(await Promise.all(links.map(isOpen))).toEqual([false, true])
  })

  test('is a key that is revoked', async () => {
    const [api, email] = [await newKey(app, '--scope', 'users'), newAddress()]
    await api.call('POST', '/users/invitations', { email })
    const link = await linkTo(email)
    await run('keys', 'revoke', api.id)
    expect(await isOpen(link)).toBe(false)
  })
})

describe('it does not end', () => {
  test('when its sender changes a password', async () => {
    const [{ client }, email] = [await newAdmin(app), newAddress()]
    await client.fill('/admin/invitations', { email })
    const password = 'a third set of words'
    await client.fill('/account/password', { currentPassword: PASSWORD, password })
    expect(await isOpen(await linkTo(email))).toBe(true)
  })
})

test.each([
  ['is erased', ({ email }) => run('users', 'delete', email)],
  ['is deleted', ({ email, client }) => client.fill('/account/delete', { email })],
  ['moves', ({ client }) => move(client)],
  [
    'is removed from its group',
    async ({ email }) => {
      for (const change of ['add', 'remove']) await run('groups', change, 'staff', email)
    },
  ],
])('an invitation ends when its account %s', async (name, change) => {
  const account = await app.signUp()
  const links = [await invite(account.email, 'staff'), await invite(account.email, 'other')]
  await change(account)
  const statuses = []
  for (const link of links) statuses.push((await account.client.get(link)).status)
  expect(statuses).toEqual([410, name.includes('group') ? 200 : 410])
})
