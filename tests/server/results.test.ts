// What a page says about an action, and what becomes of a form whose action was interrupted.
import { describe, expect, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { newAdmin, textOf } from '../support/admin'
import { apiClient } from '../support/api'
import { useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { newPasskey } from '../support/factors'

const app = useApp()
const again = ({ client, url }) => client.get(url.pathname + url.search)
const good = (page) => textOf(page, '.note-good')
const valueOf = (page, name) => page.dom.querySelector(`input[name=${name}]`).getAttribute('value')

describe('a result', () => {
  test('is shown once: not after a reload, a refusal, or for a link that only names it', async () => {
    const { client } = await app.signUp()
    await newPasskey(app.url).add(client)
    const before = await client.get('/account/passkeys')
    const removed = await before.submit({ intent: 'remove' })
    expect(good(removed)).toEqual(['Passkey removed.'])
    const refused = await client.post(removed.url.href, { intent: 'remove', id: 'gone' })
    const named = await client.get('/account?done=password')
    expect([await again(removed), refused, named].map(good)).toEqual([[], [], []])
    expect(named.status).toBe(200)
  })

  test('is there for a reset, an ended session and a changed phone', async () => {
    const { email } = await app.signUp()
    const { client, link } = await app.ask('/forgot-password', email)
    expect(good(await client.fill(link, { password: NEW_PASSWORD }))[0]).toContain('has been reset')
    await app.logIn(email, NEW_PASSWORD)
    expect(good(await client.fill('/account/sessions', { intent: 'one' }))).toEqual([
      'That session has ended.',
    ])
    for (const [phone, words] of [
      ['+447400123456', 'added'],
      ['+447400123457', 'changed'],
    ]) {
      const page = await client.fill('/account/phone', { phone })
      expect(good(await page.submit({ code: (await app.mail(phone)).code }))[0]).toContain(words)
      await app.mail(email, new RegExp(`phone number was ${words}`))
    }
  })
})

describe('a form that needs a confirmation first', () => {
  async function interrupted() {
    const account = await app.signUp()
    const form = await account.client.get('/account/email')
    travel(11 * MINUTE)
    return { ...account, confirm: await form.submit({ email: 'new@example.com' }) }
  }

  test('comes back as it was left, once', async () => {
    const { confirm } = await interrupted()
    const wrong = await confirm.submit({ password: NEW_PASSWORD })
    expect(textOf(wrong, '[role=alert]')).toEqual(['That is not your current password.'])
    const back = await confirm.submit({ password: PASSWORD })
    expect([back.path, valueOf(back, 'email')]).toEqual(['/account/email', 'new@example.com'])
    expect(valueOf(await again(back), 'email')).toBeUndefined()
  })

  test('is not given to another account, nor after a confirmation for something else', async () => {
    const [first, second, other] = [await interrupted(), await interrupted(), await app.signUp()]
    const theirs = await first.client.fill('/login?redirectTo=/account/email', {
      email: other.email,
      password: PASSWORD,
    })
    await second.client.fill('/account/confirm?redirectTo=/account/phone', { password: PASSWORD })
    for (const page of [theirs, await second.client.get('/account/email')])
      expect(page.html).not.toContain('new@example.com')
  })

  test('comes back without its passwords', async () => {
    const { client } = await app.signUp()
    const form = await client.get('/account/password')
    travel(11 * MINUTE)
    const confirm = await form.submit({ currentPassword: PASSWORD, password: NEW_PASSWORD })
    const { html, path } = await confirm.submit({ password: PASSWORD })
    expect([path, html.includes(PASSWORD), html.includes(NEW_PASSWORD)]).toEqual([
      '/account/password',
      false,
      false,
    ])
  })
})

test('the account pages load only the newest of many sessions, and still end them all', async () => {
  const { client } = await app.signUp()
  const { id: userId } = await client.user()
  const at = new Date(Date.now() - MINUTE)
  const data = Array.from({ length: 300 }, (_, i) => ({
    id: `${userId}${i}`,
    userId,
    userAgent: '',
    ip: '',
    createdAt: at,
    lastUsedAt: at,
  }))
  await app.write((tx) => tx.session.createMany({ data }))
  for (const path of ['/account', '/account/sessions'])
    expect((await client.get(path)).html.match(/"lastUsedAt"/g)).toHaveLength(50)
  await client.fill('/account/sessions', { intent: 'all' })
  expect(await app.read((tx) => tx.session.count({ where: { userId } }))).toBe(1)
})

test.each(['\u200b', '\u2060\u200d', '\u3164', '\u2800 \ufe0f'])(
  'the invisible name %j is no name',
  async (name) => {
    expect((await (await app.signUp({ name })).client.user()).name).toBeNull()
  },
)

describe('in the console', () => {
  const countOf = (action, targetName) =>
    app.read((tx) => tx.auditEntry.count({ where: { action, targetName } }))

  test('a reload makes no second key, and the list shows the id, the last use and the grace period', async () => {
    const { client } = await newAdmin(app)
    const form = await client.get('/admin/keys')
    expect((await form.submit({ name: '', verify: 'on' })).status).toBe(400)
    const made = await form.submit({ name: 'Café Shop', verify: 'on' })
    expect((await form.submit({ name: 'Café Shop', verify: 'on' })).text).toContain(
      'already been sent',
    )
    expect(made.text).toContain('no use on record')
    await apiClient(app.url, /csk_\w+/.exec(made.text)[0]).start({ to: newAddress() })
    for (const status of [200, 409])
      expect((await made.submit({ intent: 'rotate', graceHours: '2' })).status).toBe(status)
    const [{ id }, ...others] = await app.read((tx) => tx.apiKey.findMany())
    expect([others, await countOf('key.rotate')]).toEqual([[], 1])
    expect((await again(form)).text).toMatch(
      new RegExp(`last used[^]*${id}[^]*before the rotation works until`),
    )
    expect((await client.get('/admin/audit?q=cafe shop')).text).toContain('Rotated the API key')
  })

  test('a stale page disables once, and does not bring a revoked invitation back', async () => {
    const { client } = await newAdmin(app)
    const user = await (await app.signUp()).client.user()
    const stale = await client.get(`/admin/users/${user.id}`)
    for (let i = 0; i < 2; i++) await stale.submit({ intent: 'disable' })
    expect(await countOf('user.disable', user.email)).toBe(1)
    expect(good(await stale.submit({ intent: 'recover' }))[0]).toContain('still disabled')

    const list = await client.fill('/admin/invitations', { email: newAddress() })
    await list.submit({ intent: 'revoke' })
    expect((await list.submit({ intent: 'resend' })).text).toMatch(
      /has no open invitation[^]*No invitation is open/,
    )
  })

  test.each([
    ['garcia', 'Ana García'],
    ['müller', 'JÖRG MÜLLER'],
    ['O’Brien', "Pat O'Brien"],
    ["d'arcy", 'Jo D’Arcy'],
  ])('a search for %s finds %s', async (q, name) => {
    const [{ client }, { email }] = [await newAdmin(app), await app.signUp({ name })]
    expect((await client.get(`/admin/users?${new URLSearchParams({ q })}`)).text).toContain(email)
  })
})
