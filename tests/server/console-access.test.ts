import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { addToAdmins, newAdmin, PAGES } from '../support/admin'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { authenticatorFrom, newPasskey } from '../support/factors'
import { addClient } from '../support/openid'
import { cli } from '../support/process'

const app = useApp()
const hrefTo = (page, path) => page.dom.querySelector(`a[href^="${path}"]`)?.getAttribute('href')
const auditCount = () => app.read((tx) => tx.auditEntry.count())

/** Each page, and the data of each route, which Remix serves without running its parent's loader. */
async function everyUrl(userId) {
  await addClient(app)
  const { id } = await app.read((tx) => tx.openIdClient.findFirst())
  return readdirSync('app/routes')
    .filter((file) => file.startsWith('admin.'))
    .flatMap((file) => {
      const route = file.replace('.tsx', '')
      const path = `/${route.replace('._index', '').replaceAll('.', '/')}`
        .replace('users/$id', `users/${userId}`)
        .replace('$id', id)
      const index = route.endsWith('_index') ? 'index&' : ''
      return [path, `${path}?${index}_data=${encodeURIComponent(`routes/${route}`)}`]
    })
}

const CHANGE = { intent: 'disable', name: 'x', users: 'on', email: newAddress() }

test('every page and form is 404 to all but administrators, like a page that does not exist', async () => {
  const admin = await newAdmin(app)
  const member = await newAdmin(app)
  await cli(['groups', 'remove', 'admin', member.email], app.env)
  await cli(['groups', 'add', 'admins', member.email], app.env)
  const urls = await everyUrl(admin.id)
  const before = await auditCount()

  for (const client of [app.client(), member.client]) {
    const missing = await client.get('/no-such-page')
    for (const url of urls) {
      for (const page of [await client.get(url), await client.post(url, CHANGE)]) {
        expect([url, page.status, page.hops.length]).toEqual([url, 404, 1])
        if (!url.includes('_data')) expect(page.text).toBe(missing.text)
      }
    }
  }
  expect(await auditCount()).toBe(before)
  expect(hrefTo(await member.client.get('/account'), '/admin')).toBeUndefined()
  expect(hrefTo(await admin.client.get('/account'), '/admin')).toBe('/admin')
  for (const url of urls) {
    const { status, headers } = await admin.client.get(url)
    expect([url, status, headers.get('cache-control')]).toEqual([url, 200, 'no-store'])
  }
})

test('the page that asks for the link is 404 to all but administrators too', async () => {
  for (const client of [app.client(), (await app.signUp()).client]) {
    const { html } = await client.get('/admin/no-such-page')
    for (const page of [await client.get('/admin/unlock'), await client.post('/admin/unlock')])
      expect([page.status, page.dom.querySelector('title').text]).toEqual([
        404,
        /<title>(.*?)</.exec(html)[1],
      ])
  }
})

test('the first administrator is led to set up a factor, and sees nothing before', async () => {
  const { email, client } = await app.signUp()
  await cli(['groups', 'add', 'admin', email], app.env)
  const urls = await everyUrl((await client.user()).id)
  const before = await auditCount()
  for (const url of urls) {
    const { headers } = await client.get(url, { follow: false })
    expect(headers.get('location') ?? headers.get('x-remix-redirect')).toMatch(/^\/second-factor/)
    await client.post(url, CHANGE)
  }
  expect(await auditCount()).toBe(before)

  const copy = client.clone()
  const setup = await client.get(hrefTo(await client.get('/admin/keys'), '/account/two-factor'))
  const saved = await setup.submit({ code: authenticatorFrom(setup)() })
  await client.fill(hrefTo(saved, '/admin/keys'), {})
  expect((await client.fill((await app.mail(email, /console/)).link, {})).text).toContain('New key')
  expect((await copy.get('/admin')).status).toBe(404)
})

test("neither the password nor the inbox gets around an administrator's passkey", async () => {
  const { email, client } = await app.signUp()
  const passkey = newPasskey(app.url)
  await passkey.add(client)
  await addToAdmins(app, client)

  const byPassword = (await app.logIn(email, PASSWORD)).client
  const byMail = await app.ask('/magic-link', email)
  await byMail.page.submit({ code: byMail.code })
  for (const thief of [byPassword, byMail.client]) {
    expect((await thief.user()).email).toBe(email)
    expect((await thief.post('/account/email', { email: newAddress() })).path).toBe(
      '/second-factor',
    )
    await thief.post('/account/passkeys', { intent: 'remove', id: passkey.id })
    expect((await thief.get('/passkey-options/add', { follow: false })).status).not.toBe(200)
    for (const path of ['/account/two-factor', '/admin'])
      expect([path, (await thief.get(path)).path]).toEqual([path, '/second-factor'])
  }
  const reset = await app.ask('/forgot-password', email)
  await reset.client.post(reset.link, { password: NEW_PASSWORD })
  expect((await reset.client.get('/admin')).path).toBe('/second-factor')

  const owner = app.client()
  await passkey.signIn(owner)
  expect((await owner.get('/admin')).text).toContain('Median time to proof')
})

test('after ten minutes an administrator can look, and must confirm before any change', async () => {
  const { client, codeAt } = await newAdmin(app)
  const target = await (await app.signUp()).client.user()
  const urls = await everyUrl(target.id)
  travel(11 * MINUTE)
  for (const path of PAGES) expect((await client.get(path)).path).toBe(path)
  const before = await auditCount()
  const fields = { ...CHANGE, redirectUris: 'https://wiki.example/back' }
  const forms = urls.filter((url) => /^\/admin\/(users\/|invitations|keys|clients)[^?]*$/.test(url))
  expect(forms).toHaveLength(5)
  for (const url of forms)
    expect([url, (await client.post(url, fields)).path]).toEqual([url, '/account/confirm'])
  expect(await auditCount()).toBe(before)

  const page = await client.get(`/admin/users/${target.id}`)
  const confirm = await client.get(hrefTo(page, '/account/confirm'))
  const back = await (await confirm.submit({ password: PASSWORD })).submit({ code: codeAt() })
  expect((await back.submit({ intent: 'disable' })).text).toContain('The account is disabled')
})

test('a form posted from another site changes nothing', async () => {
  const { client } = await newAdmin(app)
  const before = await auditCount()
  const headers = { origin: 'https://other.example' }
  expect((await client.post('/admin/keys', CHANGE, { headers })).status).toBe(403)
  expect(await auditCount()).toBe(before)
})

const removals = (email) => [
  { intent: 'remove-group', id: 'admin' },
  { intent: 'disable' },
  { intent: 'delete', email },
]

test('the last administrator who can sign in cannot be removed, disabled or deleted', async () => {
  const own = await startApp()
  const [{ client, id, email }, other] = [await newAdmin(own), await newAdmin(own)]
  await client.post(`/admin/users/${other.id}`, { intent: 'disable' })
  expect((await other.client.get('/admin')).status).toBe(404)
  for (const fields of removals(email)) {
    const page = await client.post(`/admin/users/${id}`, fields)
    expect(page.text).toContain('You are the last administrator')
    expect((await client.get('/admin')).status).toBe(200)
  }
  expect(await own.read((tx) => tx.auditEntry.count())).toBe(1)

  await client.post(`/admin/users/${other.id}`, { intent: 'enable' })
  expect((await client.post(`/admin/users/${id}`, removals()[0])).path).toBe('/account')
  expect((await client.get('/admin')).status).toBe(404)
})

test.each([0, 1, 2].flatMap((way) => ['each other', 'themselves'].map((whom) => [whom, way])))(
  'of two administrators who remove %s at once, one stays (way %i)',
  async (whom, way) => {
    const own = await startApp()
    const admins = [await newAdmin(own), await newAdmin(own)]
    const targets = whom === 'themselves' ? admins : admins.toReversed()
    await Promise.all(
      targets.map(({ id, email }, index) =>
        admins[index].client.post(`/admin/users/${id}`, removals(email)[way]),
      ),
    )
    const pages = await Promise.all(admins.map(({ client }) => client.get('/admin')))
    expect(pages.map(({ status }) => status).sort()).toEqual([200, 404])
  },
)

test('no query, cursor or id makes a page fail', async () => {
  const { client } = await newAdmin(app)
  const cursor = (text) => Buffer.from(text).toString('base64url')
  const texts = [
    'a\n@example.com',
    "%_!\\'",
    '\ud83d'.toWellFormed(),
    '__proto__',
    'é'.repeat(1200),
  ]
  const cursors = ['9\n\0', '1\na', '2', '9999999999999\nx', '-1\nx'].map(cursor)
  for (const text of [...texts, ...cursors]) {
    const value = encodeURIComponent(text)
    for (const path of PAGES) {
      for (const query of [
        `q=${value}&period=${value}&done=${value}`,
        `cursor=${value}`,
        `q=a&cursor=${value}`,
      ])
        expect([path, query, (await client.get(`${path}?${query}`)).status]).toEqual([
          path,
          query,
          200,
        ])
    }
    for (const path of [`/admin/users/${value}`, `/admin/clients/${value}`]) {
      const fields = { intent: 'remove' }
      for (const { status } of [await client.get(path), await client.post(path, fields)])
        expect([path, status]).toEqual([path, 404])
    }
  }
})
