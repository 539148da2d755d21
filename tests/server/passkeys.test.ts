import { expect, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { useApp } from '../support/app'
import { travel } from '../support/clock'
import { newPasskey } from '../support/factors'

const app = useApp()

async function accountWithPasskey() {
  const passkey = newPasskey(app.url)
  const { email, client } = await app.signUp()
  expect((await passkey.add(client)).text).toContain('Passkey added')
  return { email, client, passkey }
}

test('a passkey can be named and removed, and then signs nobody in', async () => {
  const { email, client, passkey } = await accountWithPasskey()
  await client.fill('/account/passkeys', { intent: 'rename', name: 'Work laptop' })
  expect((await passkey.signIn(app.client())).text).toContain('Work laptop')
  await client.fill('/account/passkeys', { intent: 'remove' })
  expect((await passkey.signIn(app.client())).text).toContain('not known here')
  for (const subject of [/passkey was added/, /passkey was removed/]) await app.mail(email, subject)
})

test.each([
  ['without user verification', { verified: false }],
  ['made for another site', { at: 'https://evil.example' }],
])('an answer %s neither signs in nor adds a passkey', async (_, how) => {
  const { client, passkey } = await accountWithPasskey()
  expect((await passkey.signIn(app.client(), how)).status).toBe(400)
  expect((await newPasskey(app.url).add(client, how)).status).toBe(400)
})

test('an answer works once, in its own browser, for ten minutes', async () => {
  const { passkey } = await accountWithPasskey()
  const client = app.client()
  const [answer, late] = [await passkey.answer(client), await passkey.answer(client)]
  expect((await app.client().post('/login', answer)).status).toBe(400)
  expect((await client.post('/login', answer)).path).toBe('/account')
  expect((await client.post('/login', answer)).status).toBe(400)
  travel(10 * MINUTE)
  expect((await client.post('/login', late)).status).toBe(400)
})

test("nobody can sign with another key under a passkey's id, or register that id again", async () => {
  const { email, passkey } = await accountWithPasskey()
  const [thief, forger] = [(await app.signUp()).client, newPasskey(app.url)]
  const { credential } = await forger.answer(thief)
  expect(
    (
      await thief.post('/login', {
        intent: 'passkey',
        credential: credential.replaceAll(forger.id, passkey.id),
      })
    ).status,
  ).toBe(400)
  expect((await passkey.add(thief)).status).toBe(400)
  expect((await passkey.signIn(app.client())).text).toContain(email)
})
