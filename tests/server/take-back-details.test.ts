// A take-back leaves nothing of the thief's, and nothing that the owner does not want back.
import { afterAll, describe, expect, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { addToAdmins } from '../support/admin'
import { useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { gmailUser, startProviders } from '../support/identity-providers'
import { newNumber, recoveryDriver } from '../support/recovery'
import { storedState } from '../support/tables'

const providers = await startProviders()
const app = useApp(providers.settings)
const { leakedAccount, linkIn, move, useLink, trick, setPhone, dataOf } = recoveryDriver(app)
const THIEFS_PASSWORD = 'a thief chose these words'
afterAll(providers.close)

const changePassword = (client, currentPassword, password) =>
  client.fill('/account/password', { currentPassword, password })

/** Moves the account, whatever language the thief's pages and mails have. */
async function moveAway(thief) {
  const email = newAddress()
  const page = await thief.fill('/account/email', { email })
  await page.submit({ code: (await app.mail(email, /./)).code })
}

describe('what a thief set before the change', () => {
  test('is undone, and the notices are in the language of the owner', async () => {
    const { email, owner, thief } = await leakedAccount({ name: 'Ada' })
    await newPasskey(app.url).add(owner)
    await providers.link(owner, 'google', gmailUser())
    await setPhone(owner, newNumber())
    await owner.get('/account?lang=de')
    const { name, language, phone, passkeys, linkedAccounts } = await dataOf(owner)

    const earlier = await trick(email)
    await earlier.fill('/account/name', { name: 'Mallory' })
    await earlier.get('/account?lang=fr')
    await earlier.fill('/account/passkeys', { intent: 'rename', name: 'Call 555-0100' })
    await thief.fill('/account/name', { name: 'Eve' })
    await thief.get('/account?lang=ja')
    await changePassword(thief, PASSWORD, THIEFS_PASSWORD)
    await app.mail(email, /Passwort wurde geändert/)
    await setPhone(thief, newNumber())
    await thief.fill('/account/passkeys', { intent: 'remove' })
    await thief.fill('/account/linked', { intent: 'unlink' })
    await moveAway(thief)

    const { client } = await useLink((await app.mail(email, /Adresse .*geändert/)).link)
    expect(await dataOf(client)).toMatchObject({ name, language, phone, passkeys, linkedAccounts })
  })

  test("does not come back at a second take-back, though the thief's passkey session set it", async () => {
    const { email, thief } = await leakedAccount({ name: 'Ada' })
    const passkey = newPasskey(app.url)
    await passkey.add(thief)
    await (await passkey.signIn(app.client())).client.fill('/account/name', { name: 'Mallory' })
    await thief.fill('/account/name', { name: 'Eve' })
    await useLink(await linkIn(email, /passkey was added/))
    const { client } = await useLink((await move(await trick(email))).link, THIEFS_PASSWORD)
    expect((await client.user()).name).toBe('Ada')
  })

  test('is not confused with what a strong session set, or a weak one over a week ago', async () => {
    const { email, owner, thief: weak } = await leakedAccount({ name: 'Ada' })
    await weak.fill('/account/name', { name: 'Ada B' })
    await owner.fill('/account/name', { name: 'Ada Byron' })
    const first = await useLink((await move(weak)).link)
    expect((await first.client.user()).name).toBe('Ada Byron')

    await first.client.fill('/account/name', { name: 'Ada Lovelace' })
    travel(7 * DAY)
    const second = await useLink((await move(await trick(email))).link, THIEFS_PASSWORD)
    expect((await second.client.user()).name).toBe('Ada Lovelace')
  })
})

describe('the new password', () => {
  const REUSED = 'has had that password before'

  test.each([
    ['moves the account', ({ thief }) => move(thief)],
    ['deletes the account', ({ thief, email }) => thief.fill('/account/delete', { email })],
    [
      'first changes the password many times',
      async ({ thief }) => {
        await changePassword(thief, PASSWORD, THIEFS_PASSWORD)
        for (let i = 0; i < 11; i++) await changePassword(thief, THIEFS_PASSWORD, THIEFS_PASSWORD)
        await move(thief)
      },
    ],
  ])('is not the stolen one, when the thief %s', async (_, steal) => {
    const account = await leakedAccount()
    await steal(account)
    const { link } = await app.ask('/forgot-password', account.email)
    const before = await storedState(app, account.id)
    expect(await useLink(link, PASSWORD)).toMatchObject({
      status: 400,
      text: expect.stringContaining(REUSED),
    })
    expect(await storedState(app, account.id)).toEqual(before)
    expect((await useLink(link)).path).toBe('/account')
  })

  test('tells an old inbox about no more than 20 guesses a day, and blocks nobody', async () => {
    const { owner } = await leakedAccount()
    await turnOnAuthenticator(owner)
    const { link } = await move(owner)
    for (let i = 0; i < 20; i++) {
      expect((await useLink(link, PASSWORD)).text).toContain(REUSED)
      await useLink(link, NEW_PASSWORD + i)
    }
    expect((await useLink(link, PASSWORD)).path).toBe('/two-factor')
  })

  test('is checked against a hash that is erased after two weeks', async () => {
    const { id, owner } = await leakedAccount()
    await changePassword(owner, PASSWORD, NEW_PASSWORD)
    const kept = () => app.read((tx) => tx.earlierValue.count({ where: { userId: id } }))
    expect(await kept()).toBe(1)
    travel(14 * DAY)
    await app.restart()
    await expect.poll(kept).toBe(0)
  })
})

test('the page lists what it undoes of changes that opened no link, and names nothing new', async () => {
  const { email, owner, thief } = await leakedAccount({ name: 'Ada' })
  const passkey = newPasskey(app.url)
  await passkey.add(owner)
  await setPhone(thief, newNumber())
  const link = await linkIn(email, /number was added/)
  const { client: strong } = await passkey.signIn(app.client())
  await strong.fill('/account/name', { name: 'Countess' })
  await strong.post('/account/passkeys', { intent: 'rename', id: passkey.id, name: 'Secret key' })
  await turnOnAuthenticator(strong)
  await strong.fill('/account/delete', { email })

  const { dom, text } = await app.client().get(link)
  const [changes, also] = dom
    .querySelectorAll('ul.rows')
    .map((list) => list.querySelectorAll('.row-title').map((title) => title.text))
  expect(changes).toEqual(['Phone number added'])
  expect(also).toEqual([
    'Authenticator app set up',
    'New recovery codes made',
    'Account deleted',
    'Name',
    'Passkey',
  ])
  expect(text).toContain('Goes back to Ada')
  expect(text).not.toMatch(/Countess|Secret key|\+44/)
})

describe('the ways in that come back', () => {
  const boxesOn = (page) => page.dom.querySelectorAll('input[type=checkbox]')
  const tick = (page, ...names) =>
    Object.fromEntries(
      boxesOn(page)
        .filter((box) => names.some((name) => box.getAttribute('aria-label').includes(name)))
        .map((box) => [box.getAttribute('name'), 'on']),
    )

  test('are listed, and a stolen linked account that the owner has unlinked can be left out', async () => {
    const { email, owner, thief } = await leakedAccount()
    const [stolen, passkey] = [gmailUser(), newPasskey(app.url)]
    await providers.link(owner, 'google', stolen)
    await passkey.add(owner)
    await newPasskey(app.url).add(thief)
    await app.mail(email, /passkey was added/)
    await owner.fill('/account/linked', { intent: 'unlink' })

    const page = await app.client().get(await linkIn(email, /passkey was added/))
    expect(boxesOn(page).map((box) => box.getAttribute('aria-label'))).toEqual([
      'Leave out Unknown browser',
      `Leave out Google · ${stolen.email}`,
    ])
    const refused = await page.submit({ password: 'short', ...tick(page, 'Google') })
    expect(boxesOn(refused).map((box) => box.hasAttribute('checked'))).toEqual([false, true])
    const { client } = await page.submit({ password: NEW_PASSWORD, ...tick(page, 'Google') })
    expect(await dataOf(client)).toMatchObject({
      linkedAccounts: [],
      passkeys: [{ id: passkey.id }],
    })
  })

  test.each([
    ['Authenticator', { authenticatorSince: null, recoveryCodesLeft: 0 }],
    ['Recovery codes', { authenticatorSince: expect.any(String), recoveryCodesLeft: 0 }],
    ['+44', { recoveryCodesLeft: 10, phone: null }],
  ])('leaving out %s still takes the authenticator first', async (name, expected) => {
    const { owner, thief } = await leakedAccount()
    const { codeAt } = await turnOnAuthenticator(owner)
    await setPhone(owner, newNumber())
    const page = await app.client().get((await move(thief)).link)
    const asked = await page.submit({ password: NEW_PASSWORD, ...tick(page, name) })
    expect(asked.path).toBe('/two-factor')
    expect(await dataOf((await asked.submit({ code: codeAt(1) })).client)).toMatchObject(expected)
  })

  test('start without the one that the thief came in by, but not the one that the owner used', async () => {
    const { email, owner } = await leakedAccount()
    const { codeAt, recoveryCodes } = await turnOnAuthenticator(owner)
    await (await app.logIn(email, PASSWORD, owner)).submit({ code: codeAt(1) })
    await setPhone(owner, newNumber())
    const { client: thief } = await (await app.logIn(email)).submit({ code: recoveryCodes[0] })
    const page = await owner.get((await move(thief)).link)
    const ticked = boxesOn(page).filter((box) => box.hasAttribute('checked'))
    expect(ticked.map((box) => box.getAttribute('aria-label'))).toEqual([
      'Leave out Recovery codes',
    ])

    const unticked = await page.submit({ password: 'short' })
    expect(boxesOn(unticked).some((box) => box.hasAttribute('checked'))).toBe(false)
    const asking = await page.submit({ password: NEW_PASSWORD, ...tick(page, 'Recovery') })
    travel(MINUTE)
    await asking.submit({ code: codeAt() })
    const next = await (await app.logIn(email, NEW_PASSWORD)).submit({ code: recoveryCodes[1] })
    expect(next.status).toBe(400)
  })

  test("an old inbox cannot leave out an administrator's only passkey, to set up its own factor", async () => {
    const { owner } = await leakedAccount()
    await newPasskey(app.url).add(owner)
    await addToAdmins(app, owner)
    const page = await app.client().get((await move(owner)).link)
    const refused = await page.submit({ password: NEW_PASSWORD, ...tick(page, 'Leave out') })
    expect(refused.text).toContain('must keep a second factor')
    expect(await owner.user()).not.toBeNull()
  })
})
