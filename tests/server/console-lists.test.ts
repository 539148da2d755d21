// Invitations, API keys, OpenID clients and the outbox.
import { expect, onTestFinished, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { allPages, newAdmin, tableOn, textOf } from '../support/admin'
import { apiClient } from '../support/api'
import { startApp, useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { newAddress, PASSWORD } from '../support/driver'
import { cli } from '../support/process'
import { playResend } from '../support/resend'

const app = useApp()
const shownOnce = (page) => textOf(page, '.admin-secret code')

async function expectShownNowhere(client, secret, paths) {
  for (const path of [...paths, '/admin/audit'])
    expect((await client.get(path)).html).not.toContain(secret)
  expect(app.log.join()).not.toContain(secret)
}

test('an invitation is sent in the chosen language, sent again and revoked', async () => {
  const { client, email: own } = await newAdmin(app)
  const [guest, other] = [newAddress(), newAddress()]
  const act = (fields) => client.fill('/admin/invitations', fields)
  expect((await act({ email: own })).text).toContain('An account has this address')
  expect((await act({ email: 'ada@example' })).status).toBe(400)
  await client.post('/admin/invitations', { email: guest, language: 'de' })
  await app.mail(guest, /eingeladen|Einladung/)
  travel(MINUTE)
  await act({ intent: 'resend', id: guest })
  const { link } = await app.mail(guest, /eingeladen|Einladung/)
  await expectShownNowhere(client, link.split('/').pop(), ['/admin/invitations'])
  expect((await app.client().fill(link, { password: PASSWORD })).path).toBe('/account')

  const listed = await act({ email: other })
  expect(tableOn(listed, 'Open invitations').map(([address]) => address)).toEqual([other])
  const mail = await app.mail(other, /invit/i)
  expect((await act({ intent: 'revoke', id: other })).text).toContain('No invitation is open')
  expect((await app.client().get(mail.link)).has('password')).toBe(false)
})

test('invitations and messages of the same millisecond are each on one page', async () => {
  const own = await startApp()
  const { client, email } = await newAdmin(own)
  freeze()
  onTestFinished(thaw)
  const guests = Array.from({ length: 55 }, () => newAddress()).sort()
  for (const email of guests) await client.post('/admin/invitations', { email }, { follow: false })
  for (const path of ['/admin/invitations', '/admin/outbox?show=all']) {
    const pages = await allPages(client, path)
    const shown = pages.flatMap((page) => textOf(page, 'tbody th [translate="no"]'))
    expect([pages.length, shown.filter((to) => to !== email).sort()]).toEqual([2, guests])
  }
})

test('a key is shown once, has only its scopes, and is rotated and revoked', async () => {
  const { client } = await newAdmin(app)
  const post = (fields) => client.post('/admin/keys', fields)
  const statusWith = async (key) =>
    (await apiClient(app.url, key).start({ to: newAddress() })).status
  expect((await post({ name: 'shop' })).text).toContain('Choose at least one')
  expect((await post({ name: ' ', verify: 'on' })).text).toContain('Give the key a name')
  const [key] = shownOnce(await post({ name: 'shop', verify: 'on' }))
  expect(await statusWith(key)).toBe(201)
  expect((await apiClient(app.url, key).call('GET', '/users')).status).toBe(403)
  await expectShownNowhere(client, key, ['/admin/keys'])

  const [{ id }] = (await cli(['keys', 'list', '--json'], app.env)).json()
  expect((await post({ intent: 'rotate', id, graceHours: '-1' })).text).toContain('whole number')
  const [next] = shownOnce(await post({ intent: 'rotate', id, graceHours: '0' }))
  expect([await statusWith(key), await statusWith(next)]).toEqual([401, 201])
  await post({ intent: 'revoke', id })
  expect(await statusWith(next)).toBe(401)
  expect((await post({ intent: 'rotate', id })).text).toContain('has been revoked')
})

test("a client's secret is shown once, and the client is changed and removed", async () => {
  const { client } = await newAdmin(app)
  const fields = { name: 'Wiki', redirectUris: 'https://wiki.example/back' }
  const refused = await client.post('/admin/clients', { ...fields, redirectUris: 'javascript:1' })
  expect([refused.status, shownOnce(refused)]).toEqual([400, []])
  const [issuer, id, secret] = shownOnce(await client.fill('/admin/clients', fields))
  const path = `/admin/clients/${id}`
  await expectShownNowhere(client, secret, ['/admin/clients', path])

  async function errorWith(secret) {
    const discovery = await (await fetch(`${issuer}/.well-known/openid-configuration`)).json()
    const response = await fetch(discovery.token_endpoint, {
      method: 'POST',
      headers: { authorization: `Basic ${btoa(`${id}:${secret}`)}` },
      body: new URLSearchParams({ grant_type: 'refresh_token', refresh_token: 'none' }),
    })
    return (await response.json()).error
  }
  expect(await errorWith(secret)).toBe('invalid_grant')
  const [, , next] = shownOnce(await client.fill(path, { intent: 'rotate' }))
  expect([await errorWith(secret), await errorWith(next)]).toEqual([
    'invalid_client',
    'invalid_grant',
  ])

  await client.fill(path, { groups: 'Staff, ops' })
  expect((await cli(['clients', 'list', '--json'], app.env)).json()).toMatchObject([
    {
      name: 'Wiki',
      redirectUris: [fields.redirectUris],
      groups: expect.arrayContaining(['ops', 'staff']),
    },
  ])
  expect((await client.fill(path, { intent: 'remove' })).text).toContain('No clients yet')
  expect((await client.get(path)).status).toBe(404)
})

test('the outbox lists what failed and why, and the rest on request', async () => {
  const resend = await playResend()
  onTestFinished(resend.close)
  const own = await startApp({}, resend)
  const { client, email } = await newAdmin(own)
  await own.client().post('/signup', { email: 'refused@example.com' })
  await expect
    .poll(async () => tableOn(await client.get('/admin/outbox'), 'Messages'))
    .toEqual([
      [
        'refused@example.com signup',
        expect.stringMatching(/^failed .*Invalid `to` field/),
        '1',
        expect.any(String),
      ],
    ])
  expect((await client.get('/admin/outbox?show=all')).text).toContain(`${email}\nsignup`)
})
