import { execFileSync } from 'node:child_process'
import { expect, onTestFinished, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { useApp } from '../support/app'
import { travel } from '../support/clock'
import { newAddress } from '../support/driver'
import { newPasskey } from '../support/factors'
import { BCRYPT, importUsers } from '../support/import'
import { localServer } from '../support/net'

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

const optionsOf = async (client, ceremony) =>
  JSON.parse((await client.get(`/passkey-options/${ceremony}`)).html).options

test.each(['apple', 'android-key', 'packed'])(
  'an attestation of the format %s is dropped unread, so no URL in it is fetched',
  async (format) => {
    const fetched = []
    const server = await localServer(({ url }, response) => response.end(String(fetched.push(url))))
    onTestFinished(server.close)
    const certificate = execFileSync(
      'openssl',
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -outform DER
       -keyout ${app.env.DATA_DIR}/key -addext crlDistributionPoints=URI:${server.url}/list`.split(
        /\s+/,
      ),
      { stdio: 'pipe' },
    )
    const [passkey, { client }] = [newPasskey(app.url), await app.signUp()]
    const statement = new Map([['x5c', [new Uint8Array(certificate)]]])
    await passkey.add(client, { format, statement })
    expect(fetched).toEqual([])
    expect((await passkey.signIn(app.client())).path).toBe('/account')
  },
)

test.each(['/account/confirm', '/second-factor'])(
  "%s offers and accepts only the account's own passkeys",
  async (path) => {
    const [own, other] = [await accountWithPasskey(), await accountWithPasskey()]
    const { client } = own
    expect((await optionsOf(client, 'confirm')).allowCredentials).toMatchObject([
      { id: own.passkey.id },
    ])
    const refused = await client.post(path, await other.passkey.answer(client), { follow: false })
    expect(refused.hops[0].setCookies).toEqual([])
    expect((await client.user()).email).toBe(own.email)
    expect((await client.post(path, await own.passkey.answer(client))).path).toBe('/account')
    expect((await app.client().get('/passkey-options/confirm')).status).toBe(401)
  },
)

test.each(['x'.repeat(64), 'y'.repeat(65), 'z'.repeat(128)])(
  'the user handle of an imported id fits in 64 bytes (%#)',
  async (id) => {
    const email = newAddress()
    await importUsers(app, [{ id, email, password_hash: BCRYPT.hash, email_verified: true }])
    const { client } = await app.logIn(email, BCRYPT.password)
    const handle = Buffer.from((await optionsOf(client, 'add')).user.id, 'base64url')
    expect([handle.length <= 64, String(handle) === id]).toEqual([true, id.length <= 64])
  },
)

test('a prompt stays open for five minutes', async () => {
  const { client } = await accountWithPasskey()
  for (const ceremony of ['add', 'sign-in', 'confirm'])
    expect((await optionsOf(client, ceremony)).timeout).toBe(5 * MINUTE)
})
