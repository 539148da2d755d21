import { describe, expect, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { hashToken } from '~/base/tokens'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, otherThan, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { addClient, OFFLINE } from '../support/openid'
import { cli } from '../support/process'
import { recoveryDriver } from '../support/recovery'

const app = useApp({ REMEMBER_BROWSER_DAYS: '30' })
const { allSent, linkIn, signInByMail, useLink } = recoveryDriver(app)

async function signedOut(client) {
  await client.post('/logout')
  return client
}

async function blockPasswords(email, client = app.client()) {
  for (let tries = 0; tries < 12; tries++)
    if ((await app.logIn(email, NEW_PASSWORD, client)).status === 429) return tries
}

/** As twenty wrong guesses from other browsers leave it. */
function useUpGuesses(email) {
  const data = Array.from({ length: 20 }, (_, n) => {
    return { id: `${email} ${n}`, budget: `guess:${email}`, about: 'other', createdAt: new Date() }
  })
  return app.write((tx) => tx.charge.createMany({ data }))
}

describe("a stranger's guesses", () => {
  test('block the password in other browsers only, and a known browser has a limit of its own', async () => {
    const { email, client } = await app.signUp()
    const [second, ofAnother] = [(await app.logIn(email)).client, (await app.signUp()).client]
    expect(await blockPasswords(email)).toBe(10)
    expect((await app.logIn(email, PASSWORD, await signedOut(client))).path).toBe('/account')
    expect((await app.logIn(email, PASSWORD, ofAnother)).status).toBe(429)
    expect(await blockPasswords(email, second)).toBe(10)
    expect((await app.logIn(email, PASSWORD, client)).path).toBe('/account')
  })

  test.each([
    ['sign-in', (email) => app.logIn(email)],
    [
      'reset',
      async (email) =>
        useLink((await app.ask('/forgot-password', email)).link, 'a third set of words'),
    ],
  ])(
    "are not cleared by the owner's %s, which would show that there is an account",
    async (_, act) => {
      const [{ email }, stranger] = [await app.signUp(), app.client()]
      for (let tries = 0; tries < 6; tries++) await app.logIn(email, NEW_PASSWORD, stranger)
      expect((await act(email)).path).toBe('/account')
      expect(await blockPasswords(email, stranger)).toBe(4)
    },
  )

  test('block no code in a known browser, whether it was asked for before or after', async () => {
    const { email, client } = await app.signUp()
    const before = await app.ask('/magic-link', email, await signedOut(client))
    await useUpGuesses(email)
    await before.page.submit({ code: otherThan(before.code) })
    expect((await before.page.submit({ code: before.code })).path).toBe('/account')

    const after = await app.ask('/magic-link', email, await signedOut(client))
    const stranger = await app.client().fill('/magic-link', { email })
    const { code } = await app.mail(email)
    expect((await stranger.client.post(stranger.url.href, { code })).path).not.toBe('/account')
    for (let tries = 0; tries < 4; tries++) await after.page.submit({ code: otherThan(after.code) })
    expect([after.code.length, (await after.page.submit({ code: after.code })).path]).toEqual([
      9,
      '/account',
    ])
  })
})

test('a sign-in without the inbox from an unknown browser is mailed, and no other', async () => {
  const { email, client } = await app.signUp()
  const passkey = newPasskey(app.url)
  await passkey.add(client)
  async function notices() {
    await allSent()
    return (await app.mails(email)).filter(({ subject }) => /new browser/.test(subject)).length
  }
  await app.logIn(email, PASSWORD, await signedOut(client))
  await signInByMail(email)
  await app.logIn(email, NEW_PASSWORD)
  expect(await notices()).toBe(0)
  const other = (await app.logIn(email)).client
  await app.logIn(email, PASSWORD, await signedOut(other))
  await passkey.signIn(app.client())
  expect(await notices()).toBe(2)
})

test('an account knows its ten latest browsers', async () => {
  const { email, client } = await app.signUp()
  for (let count = 0; count < 10; count++) await app.logIn(email)
  await blockPasswords(email)
  expect((await app.logIn(email, PASSWORD, client)).status).toBe(429)
})

describe('a remembered browser', () => {
  async function remembered(own = app) {
    const { email, client: owner } = await own.signUp()
    const { codeAt } = await turnOnAuthenticator(owner)
    const { client } = await (await own.logIn(email)).submit({ code: codeAt(1), remember: 'on' })
    const signIn = async (password) => own.logIn(email, password, await signedOut(client))
    return { email, owner, client, codeAt, signIn }
  }

  test('skips the authenticator for its days, and only for that account', async () => {
    const [{ client, signIn }, other] = [await remembered(), await remembered()]
    expect((await app.logIn(other.email, PASSWORD, client)).path).toBe('/two-factor')
    expect((await app.logIn(other.email, PASSWORD, await signedOut(other.owner))).path).toBe(
      '/two-factor',
    )
    travel(29 * DAY)
    expect((await signIn()).path).toBe('/account')
    travel(DAY)
    expect((await signIn()).path).toBe('/two-factor')
  })

  test('is asked again once its session is ended from another, and no third browser is', async () => {
    const { email, owner, client, codeAt, signIn } = await remembered()
    travel(MINUTE)
    const { client: third } = await (
      await app.logIn(email)
    ).submit({ code: codeAt(), remember: 'on' })
    await owner.post('/account/sessions', {
      id: hashToken(client.cookies.get('countersign_session')),
    })
    expect((await signIn()).path).toBe('/two-factor')
    expect((await app.logIn(email, PASSWORD, await signedOut(third))).path).toBe('/account')
  })

  test('is asked for it before a sensitive change, a reset and the console', async () => {
    const { email, client, codeAt, signIn } = await remembered()
    await signIn()
    expect((await client.post('/account/delete', { email })).path).toBe('/account/confirm')
    const asked = await (await client.get('/account/email')).submit({ password: PASSWORD })
    travel(MINUTE)
    expect((await asked.submit({ code: codeAt() })).path).toBe('/account/email')

    const { page, code } = await app.ask('/forgot-password', email, await signedOut(client))
    expect((await (await page.submit({ code })).submit({ password: NEW_PASSWORD })).path).toBe(
      '/two-factor',
    )
    await cli(['groups', 'add', 'admin', email], app.env)
    await signIn()
    expect((await client.get('/admin')).path).toBe('/second-factor')
  })

  test('meets a required second factor, and apps are not told that it used one', async () => {
    const own = await startApp({ REMEMBER_BROWSER_DAYS: '1', REQUIRE_SECOND_FACTOR: 'staff' })
    const [{ email, client, signIn }, openId] = [await remembered(own), await addClient(own)]
    await cli(['groups', 'add', 'staff', email], own.env)
    await signIn()
    const { url, finish } = await openId.request(OFFLINE)
    const tokens = await finish(await client.get(url))
    expect([tokens.claims().amr, await openId.works(tokens)]).toEqual([['pwd', 'rba'], true])
    await own.restart({ REMEMBER_BROWSER_DAYS: '0' })
    const page = await signIn()
    expect([page.path, page.has('remember')]).toEqual(['/two-factor', false])
  })

  async function reset({ email, codeAt }) {
    const { link } = await app.ask('/forgot-password', email)
    travel(MINUTE)
    await (await useLink(link)).submit({ code: codeAt() })
    return NEW_PASSWORD
  }

  test.each([
    ['a reset', reset, true],
    [
      'a take-back',
      async ({ email, client, codeAt }) => {
        await client.post('/account/two-factor', { intent: 'renew' })
        const asking = await useLink(await linkIn(email, /recovery codes/))
        travel(MINUTE)
        await asking.submit({ code: codeAt() })
        return NEW_PASSWORD
      },
      true,
    ],
    [
      'ending all other sessions, even if it has none',
      async ({ owner, client }) => {
        await signedOut(client)
        await owner.fill('/account/sessions', { intent: 'all' })
      },
      true,
    ],
    [
      'users sign-out',
      async ({ email }) => void (await cli(['users', 'sign-out', email], app.env)),
      true,
    ],
    [
      'a new authenticator',
      async ({ owner }) => void (await turnOnAuthenticator(owner, '/account/two-factor?replace')),
      true,
    ],
    [
      'the button for that',
      async ({ owner }) => void (await owner.fill('/account/two-factor', { intent: 'forget' })),
      false,
    ],
  ])('is asked again after %s', async (_, act, isForgotten) => {
    const account = await remembered()
    const password = await act(account)
    expect((await account.signIn(password)).path).toBe('/two-factor')
    const known = { browser: hashToken(account.client.cookies.get('countersign_browser')) }
    expect(await app.read((tx) => tx.knownBrowser.count({ where: known }))).toBe(
      isForgotten ? 0 : 1,
    )
  })
})
