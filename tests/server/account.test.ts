import { describe, expect, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { tables } from '~/db/copy'
import { useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'

const app = useApp()
const FIREFOX = {
  'user-agent': 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0',
}

test('a password change needs the current one, ends other sessions and pending codes, and is announced', async () => {
  const { email, client } = await app.signUp()
  const other = (await app.logIn(email)).client
  const pending = await app.ask('/magic-link', email)
  const form = await client.get('/account/password')
  expect(
    (await form.submit({ currentPassword: NEW_PASSWORD, password: NEW_PASSWORD })).text,
  ).toContain('not your current password')
  expect((await form.submit({ currentPassword: PASSWORD, password: NEW_PASSWORD })).path).toBe(
    '/account',
  )
  expect([await other.user(), (await pending.client.get(pending.link)).status]).toEqual([null, 410])
  expect((await app.logIn(email, NEW_PASSWORD)).text).toContain('Password changed')
  await app.mail(email, /password was changed/)
})

test('sessions are listed by device, and can be ended one by one or all but this', async () => {
  const { email, client } = await app.signUp()
  const firefox = (await app.logIn(email, PASSWORD, app.client(FIREFOX))).client
  const third = (await app.logIn(email)).client
  const page = await client.get('/account/sessions')
  const id = page.dom
    .querySelectorAll('li')
    .find(({ text }) => text.includes('Firefox on Linux'))
    .querySelector('[name=id]')
    .getAttribute('value')
  await page.submit({ intent: 'one', id })
  expect([await firefox.user(), (await third.user()).email]).toEqual([null, email])
  await page.submit({ intent: 'all' })
  expect([await third.user(), (await client.user()).email]).toEqual([null, email])
  await app.mail(email, /signed out on another device/)
})

test('the download holds the account and no secret', async () => {
  const { email, client } = await app.signUp({ name: 'Ada' })
  await client.fill('/account/name', { name: 'Ada L' })
  const file = await client.fill('/account/export', {})
  expect(file.headers.get('content-disposition')).toContain('attachment')
  expect(JSON.parse(file.html)).toMatchObject({
    email,
    name: 'Ada L',
    sessions: [{ ip: '127.0.0.1' }],
    activity: expect.arrayContaining([expect.objectContaining({ description: 'Account created' })]),
  })
  expect(file.html).not.toMatch(/argon2|passwordHash/)
})

test('forty downloads send three notices and hold up no other kind, and each is in the activity', async () => {
  const { email, client } = await app.signUp()
  const queued = (template) =>
    app.read((tx) => tx.message.count({ where: { recipient: email, template } }))
  let file
  for (let i = 0; i < 40; i++) file = await client.post('/account/export.json')
  expect(await queued('data-downloaded')).toBe(3)
  expect(file.html.match(/data downloaded/g)).toHaveLength(40)
  await turnOnAuthenticator(client)
  await app.mail(email, /authenticator app was set up/)
  const warned = (await app.mails(email)).filter(({ text }) => text.includes('may not be emailed'))
  expect(warned).toHaveLength(1)

  await client.fill('/account/two-factor', { intent: 'off' })
  travel(60 * MINUTE)
  await (await app.logIn(email)).client.post('/account/export.json')
  expect(await queued('data-downloaded')).toBe(4)
})

test('a deleted account leaves no row once its records are swept, and its address is free', async () => {
  const { email, client } = await app.signUp()
  const { id } = await client.user()
  await turnOnAuthenticator(client)
  await newPasskey(app.url).add(client)
  expect((await client.fill('/account/delete', { email: newAddress() })).status).toBe(400)
  expect((await client.fill('/account/delete', { email })).text).toContain('has been deleted')
  await app.mail(email, /was deleted/)

  travel(31 * DAY)
  await app.restart()
  const dump = () =>
    app.read(async (tx) =>
      JSON.stringify(
        await Promise.all(
          tables.filter((table) => table !== 'passkey').map((table) => tx[table].findMany()),
        ),
      ),
    )
  await expect.poll(dump).not.toMatch(new RegExp(`${id}|${email}`))
  expect(await app.read((tx) => tx.passkey.count({ where: { userId: id } }))).toBe(0)
  await app.signUp({ email })
})

describe('ten minutes after the last proof', () => {
  test('every sensitive page and change asks for a new one, and changes nothing', async () => {
    const { email, client } = await app.signUp()
    const passkey = newPasskey(app.url)
    await passkey.add(client)
    await turnOnAuthenticator(client)
    travel(10 * MINUTE)
    const queued = () => app.read((tx) => tx.message.count())
    const before = await queued()
    for (const [path, fields] of [
      ['email', { email: newAddress() }],
      ['password', { currentPassword: PASSWORD, password: NEW_PASSWORD }],
      ['phone', { phone: '+447400123456' }],
      ['phone', { intent: 'remove' }],
      ['two-factor', { code: '123456' }],
      ['two-factor', { intent: 'off' }],
      ['two-factor', { intent: 'renew' }],
      ['passkeys', { intent: 'add' }],
      ['passkeys', { intent: 'remove', id: passkey.id }],
      ['sessions', { intent: 'all' }],
      ['export.json', {}],
      ['delete', { email }],
    ]) {
      expect([path, (await client.get(`/account/${path}`)).path]).toEqual([
        path,
        '/account/confirm',
      ])
      expect([path, (await client.post(`/account/${path}`, fields)).path]).toEqual([
        path,
        '/account/confirm',
      ])
    }
    expect((await client.get('/passkey-options/add')).status).toBe(401)
    expect(await queued()).toBe(before)
  })

  test.each(['password', 'mailed code', 'passkey'])(
    'a %s, with the second factor, leads back to the page',
    async (proof) => {
      const { email, client } = await app.signUp()
      const passkey = newPasskey(app.url)
      await passkey.add(client)
      const { codeAt } = await turnOnAuthenticator(client)
      travel(10 * MINUTE)
      let page = await client.get('/account/email')
      if (proof === 'passkey') {
        page = await page.submit(await passkey.answer(client))
      } else {
        if (proof === 'password') page = await page.submit({ password: PASSWORD })
        else
          page = await (
            await page.submit({ intent: 'mail' })
          ).submit({ code: (await app.mail(email)).code })
        expect((await client.get('/account/email')).path).toBe('/account/confirm')
        page = await page.submit({ code: codeAt() })
      }
      expect(page.path).toBe('/account/email')
    },
  )
})

test("no account can touch another's sessions, passkeys or pending codes", async () => {
  const [victim, intruder] = [await app.signUp(), await app.signUp()]
  const passkey = newPasskey(app.url)
  await passkey.add(victim.client)
  const session = await app.read((tx) =>
    tx.session.findFirst({ where: { user: { email: victim.email } } }),
  )
  const change = await app.ask('/account/email', newAddress(), victim.client)

  await intruder.client.post('/account/sessions', { intent: 'one', id: session.id })
  for (const intent of ['rename', 'remove']) {
    expect(
      (await intruder.client.post('/account/passkeys', { intent, id: passkey.id, name: 'mine' }))
        .status,
    ).toBe(400)
  }
  for (const fields of [{ code: change.code }, { intent: 'resend' }]) {
    expect((await intruder.client.post(change.page.path, fields)).status).toBe(404)
  }
  // Even in the very browser that asked.
  const shared = victim.client.clone()
  shared.cookies.set('countersign_session', intruder.client.cookies.get('countersign_session'))
  expect((await shared.post(change.page.path, { code: change.code })).status).toBe(403)

  expect((await victim.client.get('/account/passkeys')).html).not.toContain('mine')
  expect((await change.page.submit({ code: change.code })).text).toContain('has been changed')
})
