// How long a link lasts, whatever a patient thief does, and what a passkey's move changes.
import { afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { DAY, HOUR, MINUTE } from '~/base/time'
import { newKey } from '../support/api'
import { useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { NEW_PASSWORD, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { recoveryDriver, takeBackLinkIn } from '../support/recovery'
import { storedState } from '../support/tables'

const app = useApp()
const { leakedAccount, linkIn, move, useLink, isOpen } = recoveryDriver(app)
const LAST_HOUR = 7 * DAY - HOUR
let api
beforeAll(async () => void (api = await newKey(app, '--scope', 'users')))
beforeEach(() => freeze())
afterEach(thaw)

/** A restart sweeps what has expired. */
async function wait(ms) {
  travel(ms)
  await app.restart()
}

describe('the week runs from the last change at that address', () => {
  test("so a thief's passkey that deletes the account in the last hour erases nothing", async () => {
    const { email, id, thief } = await leakedAccount()
    const passkey = newPasskey(app.url)
    await passkey.add(thief)
    const link = await linkIn(email, /passkey was added/)
    await wait(LAST_HOUR)
    await passkey.signIn(thief)
    await thief.fill('/account/delete', { email })
    await wait(LAST_HOUR)
    expect(await (await useLink(link)).client.user()).toMatchObject({ id })
    expect((await passkey.signIn(app.client())).status).toBe(400)
  })

  test("so the link of a later move does not ask for the thief's authenticator", async () => {
    const { email, thief } = await leakedAccount()
    const { codeAt } = await turnOnAuthenticator(thief)
    await wait(6 * DAY)
    await (await app.logIn(email, PASSWORD, thief)).submit({ code: codeAt() })
    const { link } = await move(thief)
    await wait(2 * DAY)
    expect((await useLink(link)).path).toBe('/account')
  })

  test('and the password from before is still refused after three weeks of changes', async () => {
    const { email, thief } = await leakedAccount()
    const password = 'a thief chose these words'
    await thief.fill('/account/password', { currentPassword: PASSWORD, password })
    for (let week = 0; week < 3; week++) {
      await app.logIn(email, password, thief)
      await newPasskey(app.url).add(thief)
      await wait(LAST_HOUR)
    }
    const link = takeBackLinkIn(await app.ask('/forgot-password', email))
    expect((await useLink(link, PASSWORD)).text).toContain('had that password before')
  })

  test('but not from a change at the next address', async () => {
    const { owner } = await leakedAccount()
    const moved = await move(owner)
    await wait(LAST_HOUR)
    await newPasskey(app.url).add((await app.logIn(moved.email)).client)
    await wait(2 * HOUR)
    const later = await linkIn(moved.email, /passkey was added/)
    expect([await isOpen(moved.link), await isOpen(later)]).toEqual([false, true])
  })
})

test('the week stands still while the account is disabled', async () => {
  const { email, id, thief } = await leakedAccount()
  await thief.fill('/account/delete', { email })
  const link = await linkIn(email, /was deleted/)
  await wait(5 * DAY)
  await api.call('POST', `/users/${id}/disable`)
  await wait(20 * DAY)
  expect(await app.client().get(link)).toMatchObject({
    status: 403,
    text: expect.stringContaining('works again once the account is enabled'),
  })
  expect((await app.ask('/forgot-password', email)).text).not.toContain('9999')
  await api.call('POST', `/users/${id}/enable`)
  await wait(2 * DAY - MINUTE)
  expect((await useLink(link, PASSWORD)).text).toContain('had that password before')
  travel(MINUTE)
  expect(await isOpen(link)).toBe(false)
})

test('a deletion without a link is erased after seven days, not counting those of a ban', async () => {
  const [plain, banned] = [await leakedAccount(), await leakedAccount()]
  for (const { owner, email } of [plain, banned]) await owner.fill('/account/delete', { email })
  const areKept = () =>
    Promise.all([plain, banned].map(async ({ id }) => !!(await storedState(app, id)).user))
  await api.call('POST', `/users/${banned.id}/disable`)
  await wait(7 * DAY - 1)
  await api.call('POST', `/users/${banned.id}/enable`)
  expect(await areKept()).toEqual([true, true])
  await wait(1)
  await expect.poll(areKept).toEqual([false, true])
  await wait(7 * DAY)
  await expect.poll(areKept).toEqual([false, false])
})

describe('when the account moves on from an address that is not settled', () => {
  test("that address's links end with the older one", async () => {
    const { email, thief } = await leakedAccount()
    const stolen = await move(thief)
    await newPasskey(app.url).add(thief)
    const thiefs = [await linkIn(stolen.email, /passkey was added/)]
    await wait(2 * DAY)
    thiefs.push((await move((await app.logIn(stolen.email)).client)).link)
    expect((await app.mail(email, /moved again/)).text).not.toContain('@')
    await wait(5 * DAY)
    for (const link of [...thiefs, stolen.link]) expect(await isOpen(link)).toBe(false)
    expect((await app.ask('/forgot-password', stolen.email)).text).toContain('No account here')
  })

  test('the older address can undo all that was done there, for the whole week', async () => {
    const { email, id, owner } = await leakedAccount()
    const own = await move(owner)
    await wait(LAST_HOUR)
    const { client: thief } = await app.logIn(own.email)
    await turnOnAuthenticator(thief)
    await move(thief)
    const link = await linkIn(email, /moved again/)
    await wait(LAST_HOUR)
    const { client } = await useLink(link)
    expect(await client.user()).toMatchObject({ id, email })
    expect((await storedState(app, id)).authenticators).toEqual([])
  })

  test('a thief who returns to his address and uses its link does not end that', async () => {
    const { email, thief } = await leakedAccount()
    const first = await move(thief)
    await wait(LAST_HOUR)
    await app.logIn(first.email, PASSWORD, thief)
    await move(thief)
    await move(thief, first.email)
    await newPasskey(app.url).add(thief)
    const own = await linkIn(first.email, /passkey was added/)
    await wait(2 * HOUR)
    expect((await useLink(own, 'a thief chose these words')).path).toBe('/account')
    await wait(6 * DAY)
    const link = takeBackLinkIn(await app.ask('/forgot-password', email))
    expect((await (await useLink(link)).client.user()).email).toBe(email)
  })
})

describe('after a move by a settled passkey', () => {
  async function fled(before) {
    const { email, id, owner, thief } = await leakedAccount()
    const passkey = newPasskey(app.url)
    await passkey.add(owner)
    await app.mail(email, /passkey was added/)
    const { codeAt, recoveryCodes } = await turnOnAuthenticator(owner)
    await before?.(thief)
    await passkey.signIn(owner)
    return { email, id, owner, passkey, codeAt, recoveryCodes, moved: await move(owner) }
  }

  test.each([
    ['the only change', undefined],
    ["after a weak session's change", (weak) => newPasskey(app.url).add(weak)],
  ])('as %s, nothing but a passkey from before undoes it', async (_, before) => {
    const { email, id, passkey, codeAt, recoveryCodes, moved } = await fled(before)
    const state = await storedState(app, id)
    const asking = await useLink(moved.link)
    expect([asking.path, asking.has('code')]).toEqual(['/two-factor', false])
    for (const code of [codeAt(1), recoveryCodes[0]])
      expect((await asking.client.post(asking.url.href, { code })).status).toBe(400)
    expect({ ...(await storedState(app, id)), grants: [] }).toEqual(state)
    await asking.submit(await passkey.answer(asking.client))
    expect((await asking.client.user()).email).toBe(email)
  })

  test('the old inbox and the password do not move it back', async () => {
    const { email, owner, codeAt, moved } = await fled()
    const { client: thief } = await (await app.logIn(moved.email)).submit({ code: codeAt(1) })
    const { page, code } = await app.ask('/account/email', email, thief)
    expect((await page.submit({ code })).text).toContain('sign in with a passkey')
    expect((await move(owner, email)).link).toBeUndefined()
  })

  test("the new address has a whole week to undo a thief's move", async () => {
    const { codeAt, moved } = await fled()
    await wait(LAST_HOUR)
    const { client: thief } = await (await app.logIn(moved.email)).submit({ code: codeAt() })
    const { link } = await move(thief)
    await wait(LAST_HOUR)
    const page = await (await useLink(link, NEW_PASSWORD)).submit({ code: codeAt() })
    expect((await page.client.user()).email).toBe(moved.email)
  })
})
