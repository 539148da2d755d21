// Getting an account back without the notice: by a reset, by a sign-in mail, or by the operator.
import { describe, expect, test } from 'vitest'
import { DAY } from '~/base/time'
import { useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { cli } from '../support/process'
import { recoveryDriver, takeBackLinkIn } from '../support/recovery'
import { storedState } from '../support/tables'

const app = useApp()
const { leakedAccount, linkIn, move, useLink, isOpen } = recoveryDriver(app)
const users = (...args) => cli(['users', ...args], app.env)
const offerOn = (page) => page.dom.querySelector('a[href^="/link/"]')?.getAttribute('href')

// A command runs on the real clock, so these come before any test that moves ours.
describe('users recover', () => {
  test('leaves the given inbox as the only way in, and tells the previous address', async () => {
    const { email, id, thief } = await leakedAccount({ name: 'Ada' })
    const passkey = newPasskey(app.url)
    await passkey.add(thief)
    await turnOnAuthenticator(thief)
    const phone = await thief.fill('/account/phone', { phone: '+447400123403' })
    await phone.submit({ code: (await app.mail('+447400123403')).code })
    const [first, second] = [await move(thief), await move(thief)]
    const halfway = await app.ask('/magic-link', second.email)
    expect((await users('show', id)).stdout).toContain(`Take-back link  ${email}, until`)

    const recovered = await users('recover', second.email, '--email', email.toUpperCase(), '--json')
    expect(recovered.json()).toEqual({ id, email, previousEmail: second.email, done: 'recover' })
    expect(await storedState(app, id)).toMatchObject({
      user: { email, name: 'Ada', passwordHash: null, phone: null, authenticatorSince: null },
      ...Object.fromEntries(
        ['passkeys', 'recoveryCodes', 'authenticators', 'sessions', 'takeBacks'].map((rows) => [
          rows,
          [],
        ]),
      ),
    })
    expect([await isOpen(first.link), await isOpen(second.link)]).toEqual([false, false])
    expect((await halfway.page.submit({ code: halfway.code })).status).toBe(410)
    expect((await app.logIn(email)).status).toBe(400)
    const told = await app.mail(second.email, /moved by an administrator/)
    expect([told.link, told.text.includes(email)]).toEqual([undefined, false])

    const page = await useLink((await app.mail(email, /^Reset your/)).link)
    expect(await page.client.user()).toMatchObject({ id, email })
  })

  test('keeps the address if none is given, and says when the account is disabled', async () => {
    const { email, id } = await leakedAccount()
    await users('disable', id)
    expect((await users('recover', id)).stdout).toContain('still disabled')
    await users('enable', id)
    expect((await useLink((await app.mail(email, /^Reset your/)).link)).path).toBe('/account')
  })

  test('changes nothing for an address that is mistyped, taken or held', async () => {
    const { id } = await leakedAccount()
    const other = await leakedAccount()
    const moved = await move(other.owner)
    const before = await storedState(app, id)
    for (const [address, words] of [
      ['ada@example,com', 'comma'],
      [moved.email, 'another account has'],
      [other.email, 'can still return'],
    ]) {
      expect(await users('recover', id, '--email', address)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(words),
      })
    }
    expect(await storedState(app, id)).toEqual(before)
  })
})

describe('an account that a weak session deleted', () => {
  async function deleted() {
    const account = await leakedAccount({ name: 'Ada' })
    const passkey = newPasskey(app.url)
    await passkey.add(account.owner)
    const page = await account.thief.fill('/account/delete', { email: account.email })
    expect(page.text).toMatch(/has been deleted.*can still undo/)
    return { ...account, passkey, link: await linkIn(account.email, /was deleted/) }
  }

  test('is gone at once for everyone but the operator', async () => {
    const { email, id, owner, passkey } = await deleted()
    expect(await owner.user()).toBeNull()
    expect((await app.logIn(email)).text).toContain('Wrong email address or password')
    expect((await passkey.signIn(app.client())).text).toContain('not known here')
    expect((await users('list', '--json')).stdout).not.toContain(id)
    for (const account of [id, email])
      expect((await users('show', account)).stdout).toMatch(/State +deleted/)
  })

  test.each([
    ['signing up', '/signup', () => app.client()],
    ['moving another account', '/account/email', async () => (await app.signUp()).client],
  ])('keeps its address from %s until its link frees it', async (_, path, browser) => {
    const { email, id, link } = await deleted()
    const held = await app.ask(path, email, await browser())
    expect([takeBackLinkIn(held), held.code, held.text]).toEqual([
      link,
      undefined,
      expect.stringContaining('free the address'),
    ])
    await app.client().fill(link, { intent: 'erase', email })
    const asked = await app.ask(path, email, held.client)
    const next = await asked.page.submit({ code: asked.code })
    if (next.has('password')) await next.submit({ password: PASSWORD })
    expect((await asked.client.user()).email).toBe(email)
    expect([await isOpen(link), (await storedState(app, id)).takeBacks]).toEqual([false, []])
  })

  test("is not lost to the owner when the thief moved it first and signs up at the thief's address", async () => {
    const { email, id, thief } = await leakedAccount()
    const moved = await move(thief)
    await thief.fill('/account/delete', { email: moved.email })
    await thief.fill(await linkIn(moved.email, /was deleted/), {
      intent: 'erase',
      email: moved.email,
    })
    await app.signUp({ email: moved.email, client: thief })
    expect((await app.ask('/signup', email)).subject).toContain('being held')
    expect(await (await useLink(moved.link)).client.user()).toMatchObject({ id, email })
    expect((await thief.user()).email).toBe(moved.email)
  })

  test('is erased after the week, and not before', async () => {
    const { id } = await deleted()
    const rows = () =>
      app.read(async (tx) => [
        await tx.user.count({ where: { id } }),
        await tx.passkey.count({ where: { userId: id } }),
      ])
    travel(6.9 * DAY)
    await app.restart()
    expect(await rows()).toEqual([1, 1])
    travel(0.1 * DAY)
    await app.restart()
    await expect.poll(rows).toEqual([0, 0])
  })
})

describe.each(['/forgot-password', '/magic-link'])('with the notice lost, %s', (path) => {
  test.each([
    ['moved', ({ thief }) => move(thief)],
    ['deleted', ({ thief, email }) => thief.fill('/account/delete', { email })],
  ])('leads back to an account that was %s, by a link and no code', async (_, steal) => {
    const account = await leakedAccount()
    await steal(account)
    const { client, code, link, text } = await app.ask(path, account.email)
    expect(text).not.toMatch(/no account/i)
    expect(code).toBeUndefined()
    const form = await client.get(link)
    await form.submit({ password: NEW_PASSWORD })
    expect(await client.user()).toMatchObject({ id: account.id, email: account.email })
  })

  test("does not stop at a thief's authenticator: the mail has the link, and the pages point to it", async () => {
    const { email, thief } = await leakedAccount()
    await turnOnAuthenticator(thief)
    const link = await linkIn(email, /app was set up/)
    const asked = await app.ask(path, email)
    expect(takeBackLinkIn(asked)).toBe(link)
    let page = await asked.page.submit({ code: asked.code })
    expect([offerOn(page), page.text]).toEqual([
      undefined,
      expect.stringMatching(/our email|The email has a link/),
    ])
    if (page.has('password')) page = await page.submit({ password: NEW_PASSWORD })
    expect([page.path, offerOn(page)]).toEqual(['/two-factor', undefined])
    expect((await useLink(link)).path).toBe('/account')
    expect(await thief.user()).toBeNull()
  })

  test('shows a stranger the same page as for any address', async () => {
    const { email, thief } = await leakedAccount()
    await move(thief)
    const pages = []
    for (const address of [email, newAddress()]) {
      const { page } = await app.ask(path, address)
      const wrong = await page.submit({ code: '000000' })
      pages.push([
        wrong.status,
        wrong.text.replace(address, '').replace(/Send(ing…)?|Sent|\d+:\d+/g, ''),
      ])
      expect(wrong.html).not.toContain('href="/link/')
    }
    expect(pages[0]).toEqual(pages[1])
  })
})

/** Returns the function that gives the account yet another password. */
function passwordChanger(client) {
  let password = PASSWORD
  return () => {
    const currentPassword = password
    password += ' more'
    return client.fill('/account/password', { currentPassword, password })
  }
}

test("a thief who keeps changing the password ends three of the owner's resets a day, and no more", async () => {
  const { email, thief } = await leakedAccount()
  const change = passwordChanger(thief)
  for (let i = 0; i < 3; i++) {
    const { link } = await app.ask('/forgot-password', email)
    await change()
    expect(await isOpen(link)).toBe(false)
  }
  const { page, code } = await app.ask('/forgot-password', email)
  await change()
  const form = await page.submit({ code })
  expect((await change()).text).toContain('has been changed')
  expect((await form.submit({ password: NEW_PASSWORD })).path).toBe('/account')
  expect(await thief.user()).toBeNull()
})

test('a signup at a held address mails the link again', async () => {
  const { email, thief } = await leakedAccount()
  const { link } = await move(thief)
  expect((await app.ask('/signup', email)).link).toBe(link)
})

test('after a password, the second-factor page says what to do, and does not give the link away', async () => {
  const { email, thief } = await leakedAccount()
  await turnOnAuthenticator(thief)
  const token = (await linkIn(email, /app was set up/)).slice(-32)
  const page = await app.logIn(email)
  expect(page.text).toMatch(
    /Lost the app, or is it not yours[^]*recovery codes[^]*reset your password[^]*people who run/,
  )
  expect(page.html).not.toContain(token)
})

test('after a reset, the notice says that passkeys still sign in, the page lists them, and one can be removed', async () => {
  const { email, thief } = await leakedAccount()
  const passkey = newPasskey(app.url)
  await passkey.add(thief)
  await thief.fill('/account/passkeys', { intent: 'rename', name: '<b>Mine</b>' })
  // Three changes of password use up the limit on that notice.
  const change = passwordChanger(thief)
  for (let i = 0; i < 3; i++) {
    await change()
    await app.mail(email, /password was changed/)
  }

  const page = await useLink(
    (await app.ask('/forgot-password?redirectTo=/account/name', email)).link,
  )
  expect(page.text).toMatch(/Passkeys that still sign in[^]*<b>Mine<\/b>/)
  expect((await app.mail(email, /password was changed/)).text).toContain('still sign in')

  const removed = await page.submit({ intent: 'remove' })
  expect(removed.text).not.toContain('still sign in')
  expect(removed.dom.querySelector('a[href="/account/name"].button:not([aria-label])').text).toBe(
    'Continue',
  )
  expect((await passkey.signIn(app.client())).text).toContain('not known here')
})
