import { expect, test } from 'vitest'
import { DAY, MINUTE, SECOND } from '~/base/time'
import { useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'

const app = useApp()

async function move(client, email = newAddress()) {
  const from = (await client.user()).email
  const { page, code } = await app.ask('/account/email', email, client)
  expect((await page.submit({ code })).text).toContain('has been changed')
  return { email, undo: (await app.mail(from, /address was changed/)).link }
}

const undoWith = (link, password = NEW_PASSWORD) => app.client().fill(link, { password })

test('nothing changes until the signed-in owner has proved the new address', async () => {
  const { email, client } = await app.signUp()
  const next = newAddress()
  const { link } = await app.ask('/account/email', next, client)
  const stranger = (await app.signUp()).client
  expect((await stranger.post(link)).status).toBe(403)
  expect((await app.client().post(link, { email: next })).path).toBe('/login')
  expect((await client.user()).email).toBe(email)

  const afterSignIn = await app.client().fill(link, { email, password: PASSWORD })
  await afterSignIn.submit({})
  expect((await afterSignIn.client.user()).email).toBe(next)
})

test('a change ends the codes that were sent to the old address', async () => {
  const { email, client } = await app.signUp()
  const reset = await app.ask('/forgot-password', email)
  await move(client)
  expect((await reset.client.get(reset.link)).status).toBe(410)
})

test('an address that is taken gets no code, nor can one taken meanwhile be moved to', async () => {
  const { client } = await app.signUp()
  expect((await app.ask('/account/email', (await app.signUp()).email, client)).code).toBeUndefined()
  const email = newAddress()
  const { page, code } = await app.ask('/account/email', email, client)
  await app.signUp({ email })
  expect((await page.submit({ code })).status).toBe(410)
})

test("another account's requests do not use up the owner's", async () => {
  const [email, stranger] = [newAddress(), await app.signUp()]
  for (let i = 0; i < 3; i++) await app.ask('/account/email', email, stranger.client)
  expect((await move((await app.signUp()).client, email)).email).toBe(email)
})

test('an account can send ten such mails a day', async () => {
  const { client } = await app.signUp()
  for (let i = 0; i < 10; i++) await app.ask('/account/email', newAddress(), client)
  expect((await client.fill('/account/email', { email: newAddress() })).status).toBe(429)
})

test('the old address can undo everything a thief did afterwards', async () => {
  const { email, client: thief } = await app.signUp()
  const [owners, thiefs] = [newPasskey(app.url), newPasskey(app.url)]
  await owners.add(thief)
  travel(SECOND)
  const first = await move(thief)
  await thiefs.add(thief)
  await turnOnAuthenticator(thief)
  const phone = await thief.fill('/account/phone', { phone: '+447400123456' })
  await phone.submit({ code: (await app.mail('+447400123456')).code })
  await thief.fill('/account/password', {
    currentPassword: PASSWORD,
    password: 'a thief chose these words',
  })
  const second = await move(thief)
  expect((await thief.fill('/account/delete', { email: second.email })).text).toContain(
    'can still undo',
  )

  travel(7 * DAY - MINUTE)
  const account = await undoWith(first.undo)
  expect(account.text).toContain(email)
  expect(account.text).not.toContain('+447400123456')
  expect(await thief.user()).toBeNull()
  expect((await thiefs.signIn(app.client())).status).toBe(400)
  expect((await app.client().get(second.undo)).status).toBe(410)
  expect((await owners.signIn(app.client())).path).toBe('/account')
  expect((await app.logIn(email, NEW_PASSWORD)).path).toBe('/account')
  expect((await app.client().get(first.undo)).status).toBe(410)
})

test('using a later undo link does not cancel an earlier one', async () => {
  const { email, client } = await app.signUp()
  const first = await move(client)
  await undoWith((await move(client)).undo, 'a thief chose these words')
  expect((await (await undoWith(first.undo)).client.user()).email).toBe(email)
})

test('an undo does not get around an older authenticator, and locks the thief out once it is passed', async () => {
  const { email, client } = await app.signUp()
  const { codeAt } = await turnOnAuthenticator(client)
  travel(SECOND)
  const moved = await move(client)
  const asking = await undoWith(moved.undo)
  expect([(await client.user()).email, await asking.client.user()]).toEqual([moved.email, null])
  for (const password of [PASSWORD, NEW_PASSWORD])
    expect((await app.logIn(email, password)).status).toBe(400)
  expect((await asking.submit({ code: codeAt(1) })).path).toBe('/account')
  expect(await client.user()).toBeNull()
})

test('for seven days nobody else can take the old address, and then the link is dead', async () => {
  const { email, client } = await app.signUp()
  const { undo } = await move(client)
  for (const asked of [
    await app.ask('/signup', email),
    await app.ask('/account/email', email, (await app.signUp()).client),
  ]) {
    expect([asked.subject, asked.code]).toEqual([expect.stringContaining('being held'), undefined])
  }
  travel(7 * DAY)
  expect(await app.client().get(undo)).toMatchObject({
    status: 410,
    text: expect.stringMatching(/expired[^]*Go to sign-in/),
  })
  await app.signUp({ email })
})

test('the account itself can move back', async () => {
  const { email, client } = await app.signUp()
  await move(client)
  await move(client, email)
  expect((await client.user()).email).toBe(email)
})
