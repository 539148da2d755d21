// Each kind of way in: what removing it ends, and what opens a link.
import { afterAll, describe, expect, test } from 'vitest'
import { startApp, useApp } from '../support/app'
import { newAddress } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { gmailUser, startProviders } from '../support/identity-providers'
import { addClient, OFFLINE } from '../support/openid'
import { newNumber, recoveryDriver } from '../support/recovery'

const providers = await startProviders()
const app = useApp(providers.settings)
const { leakedAccount, linkIn, move, useLink, trick, setPhone, dataOf } = recoveryDriver(app)
afterAll(providers.close)

const withCode = async (email, code) => (await (await app.logIn(email)).submit({ code })).client

const byCode = (email, code) => Object.assign(() => withCode(email, code), { code })

/** `add` returns how to sign in with it, and as `code` what passes it. */
const kinds = {
  'a passkey': {
    async add(client) {
      const passkey = newPasskey(app.url)
      await passkey.add(client)
      return async () => (await passkey.signIn(app.client())).client
    },
    remove: (client) => client.fill('/account/passkeys', { intent: 'remove' }),
    notice: /passkey was removed/,
  },
  'a linked account': {
    async add(client) {
      const person = gmailUser()
      await providers.link(client, 'google', person)
      return async () => (await providers.signIn(app.client(), 'google', person)).client
    },
    remove: (client) => client.fill('/account/linked', { intent: 'unlink' }),
    notice: /was unlinked/,
  },
  'an authenticator': {
    async add(client, email) {
      const { codeAt } = await turnOnAuthenticator(client)
      return byCode(email, codeAt(1))
    },
    remove: (client) => client.fill('/account/two-factor', { intent: 'off' }),
    notice: /turned off/,
  },
  'recovery codes': {
    async add(client, email) {
      const { recoveryCodes } = await turnOnAuthenticator(client)
      return byCode(email, recoveryCodes[0])
    },
    remove: (client) => client.fill('/account/two-factor', { intent: 'renew' }),
    notice: /recovery codes were made/,
  },
}

describe.each(Object.keys(kinds))('removing %s', (name) => {
  const { add, remove, notice } = kinds[name]

  test('ends the sessions and tokens that it opened, and no others', async () => {
    const grafana = await addClient(app)
    const { email, owner, thief: byPassword } = await leakedAccount()
    const opened = await (await add(owner, email))()
    const tokens = []
    for (const client of [opened, byPassword]) tokens.push(await grafana.signIn(client, OFFLINE))
    await remove(owner)
    expect(await opened.user()).toBeNull()
    for (const client of [owner, byPassword]) expect((await client.user()).email).toBe(email)
    expect(await Promise.all(tokens.map(grafana.works))).toEqual([false, true])
  })

  test('ends a refresh token whose session has signed out', async () => {
    const grafana = await addClient(app)
    const { email, client: owner } = await app.signUp()
    const opened = await (await add(owner, email))()
    const tokens = await grafana.signIn(opened, OFFLINE)
    await opened.fill('/logout', {})
    expect(await grafana.works(tokens)).toBe(true)
    await remove(owner)
    expect(await grafana.works(tokens)).toBe(false)
  })

  test('leaves the session that removes it', async () => {
    const { email, client: owner } = await app.signUp()
    const opened = await (await add(owner, email))()
    await remove(opened)
    expect((await opened.user()).email).toBe(email)
  })

  test('in a weak session opens a link, which brings it back', async () => {
    const { email, owner, thief } = await leakedAccount()
    const { code } = await add(owner, email)
    const { passkeys, linkedAccounts, authenticatorSince } = await dataOf(owner)
    await remove(thief)
    const page = await useLink(await linkIn(email, notice))
    if (code) await page.submit({ code })
    expect(await dataOf(page.client)).toMatchObject({
      passkeys,
      linkedAccounts,
      authenticatorSince,
    })
  })
})

test('removing one passkey leaves the session of another', async () => {
  const { email, client: owner } = await app.signUp()
  const [first, second] = [await kinds['a passkey'].add(owner), await kinds['a passkey'].add(owner)]
  const sessions = [await first(), await second()]
  await kinds['a passkey'].remove(owner)
  expect([await sessions[0].user(), (await sessions[1].user()).email]).toEqual([null, email])
})

test('unlinking an account ends a sign-in with it that waits for the second factor', async () => {
  const { client: owner } = await app.signUp()
  const signIn = await kinds['a linked account'].add(owner)
  const { codeAt } = await turnOnAuthenticator(owner)
  const waiting = await signIn()
  await kinds['a linked account'].remove(owner)
  expect((await waiting.post('/two-factor', { code: codeAt(1) })).status).toBe(410)
})

test.each([
  ['adds', false, (client) => setPhone(client, newNumber())],
  ['replaces', true, (client) => setPhone(client, newNumber())],
  ['removes', true, (client) => client.fill('/account/phone', { intent: 'remove' })],
])('a weak session that %s the phone number opens a link', async (_, hadOne, change) => {
  const { email, client: owner } = await app.signUp()
  if (hadOne) {
    await setPhone(owner, newNumber())
    expect(await linkIn(email, /phone number was/)).toBeUndefined()
  }
  const { phone } = await dataOf(owner)
  await change(await trick(email))
  const { client } = await useLink(await linkIn(email, /phone number was/))
  expect((await dataOf(client)).phone).toBe(phone)
})

test('the session that made the account through a provider is strong', async () => {
  const person = gmailUser()
  await turnOnAuthenticator((await providers.signIn(app.client(), 'google', person)).client)
  expect(await linkIn(person.email, /app was set up/)).toBeUndefined()
})

test('with PASSWORDS=off, the tokens of an intruder who has signed out can be ended', async () => {
  const own = await startApp({ PASSWORDS: 'off' })
  const grafana = await addClient(own)
  const email = newAddress()
  const { client: owner, link } = await own.ask('/signup', email)
  await owner.fill(link, {})
  const intruder = await recoveryDriver(own).trick(email)
  const tokens = await grafana.signIn(intruder, OFFLINE)
  await intruder.fill('/logout', {})
  await owner.fill('/account/sessions', { intent: 'all' })
  expect(await grafana.works(tokens)).toBe(false)
})

test('moving away from an inbox ends the other sessions and tokens that it opened, and no other', async () => {
  const { email, thief: byPassword } = await leakedAccount()
  const [owner, byInbox, signedOut] = [await trick(email), await trick(email), await trick(email)]
  const client = await addClient(app)
  const tokens = []
  for (const browser of [byInbox, signedOut, byPassword, owner])
    tokens.push(await client.signIn(browser, OFFLINE))
  await signedOut.post('/logout')

  const moved = await move(owner)
  expect(await byInbox.user()).toBeNull()
  for (const kept of [owner, byPassword]) expect((await kept.user()).email).toBe(moved.email)
  const working = []
  for (const one of tokens) working.push(await client.works(one))
  expect(working).toEqual([false, false, true, true])
  await app.logIn(moved.email, undefined, byInbox)
  await app.mail(moved.email, /new browser/)
})
