// Several links at once: which has the last word, and closing one early.
import { afterEach, describe, expect, test } from 'vitest'
import { DAY, HOUR, MINUTE } from '~/base/time'
import { useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { recoveryDriver, takeBackLinkIn } from '../support/recovery'
import { storedState } from '../support/tables'

const app = useApp()
const { leakedAccount, linkIn, move, useLink, isOpen, signInByMail } = recoveryDriver(app)
const CLAIMED = /claimed by another address/
afterEach(thaw)

describe('returning on the account page', () => {
  test('ends the later links, issues none, and leaves the oldest open', async () => {
    const { email, owner, thief } = await leakedAccount()
    const first = await move(thief)
    const second = await move(thief)
    await app.logIn(second.email, PASSWORD, owner)
    expect((await move(owner, email)).link).toBeUndefined()
    expect([await isOpen(first.link), await isOpen(second.link)]).toEqual([true, false])
    expect(await linkIn(first.email, CLAIMED)).toBeUndefined()
    for (const address of [first.email, second.email])
      expect((await app.ask('/forgot-password', address)).text).toContain('No account here')
  })

  test('issues none either when an even older link is open', async () => {
    const { owner, thief } = await leakedAccount()
    const own = await move(owner)
    await app.logIn((await move(thief)).email, PASSWORD, owner)
    expect((await move(owner, own.email)).link).toBeUndefined()
    expect(await isOpen(own.link)).toBe(true)
  })

  test("does not cut short the week of a thief's change whose link it ends", async () => {
    const { email, owner } = await leakedAccount()
    const own = await move(owner)
    travel(6 * DAY)
    const passkey = newPasskey(app.url)
    await passkey.add((await app.logIn(own.email)).client)
    await move((await signInByMail(own.email)).client, email)
    travel(6 * DAY)
    await useLink(takeBackLinkIn(await app.ask('/forgot-password', email)))
    expect((await passkey.signIn(app.client())).text).toContain('not known here')
  })
})

test('using a later link tells every address, and leaves an older link a day to answer', async () => {
  freeze()
  const { email, thief } = await leakedAccount()
  const toThief = await move(thief)
  travel(7 * DAY - HOUR)
  await app.logIn(toThief.email, PASSWORD, thief)
  const onward = await move(thief)
  const last = await move(thief)
  await useLink(onward.link, 'a thief chose these words')

  for (const address of [onward.email, last.email])
    expect(await linkIn(address, CLAIMED)).toBeUndefined()
  expect(await linkIn(email, CLAIMED)).toBe(toThief.link)
  expect(await isOpen(last.link)).toBe(false)
  travel(DAY - 1)
  await app.restart()
  expect((await (await useLink(toThief.link)).client.user()).email).toBe(email)
  await app.mail(toThief.email, CLAIMED)
})

describe('"This was me"', () => {
  const confirm = (client, link) => client.fill(link, { intent: 'confirm' })

  test('takes the link and a session of that account', async () => {
    const { email, id, owner, thief: weak } = await leakedAccount()
    await turnOnAuthenticator(weak)
    const link = await linkIn(email, /app was set up/)
    const stranger = (await app.signUp()).client
    const before = await storedState(app, id)
    expect((await confirm(app.client(), link)).path).toBe('/login')
    expect((await confirm(stranger, link)).status).toBe(403)
    expect((await weak.post(`/link/${'a'.repeat(32)}`, { intent: 'confirm' })).status).toBe(404)
    expect(await storedState(app, id)).toEqual(before)
    const reset = await app.ask('/forgot-password', email)
    expect((await weak.post(reset.link, { intent: 'confirm' })).status).toBe(404)

    expect((await confirm(owner, link)).text).toContain('You confirmed the change')
    expect(await isOpen(link)).toBe(false)
    const asking = await useLink(reset.link)
    expect([asking.path, asking.html.includes('href="/link/')]).toEqual(['/two-factor', false])
  })

  test('comes first on the page only in the browser that made the change', async () => {
    const { owner, thief: weak } = await leakedAccount()
    const { link } = await move(weak)
    const firstButton = async (client) => (await client.get(link)).dom.querySelector('.button').text
    expect([await firstButton(weak), await firstButton(owner)]).toEqual([
      'This was me',
      'Undo the change',
    ])
  })

  test('leads through sign-in and back, and frees the old address', async () => {
    const { email: old, owner } = await leakedAccount()
    const { email, link } = await move(owner)
    const login = await confirm(app.client(), link)
    await (await login.submit({ email, password: PASSWORD })).submit({ intent: 'confirm' })
    expect(await isOpen(link)).toBe(false)
    await app.signUp({ email: old })
  })

  test("closes what the same session did, and then shows a thief's change instead of closing it", async () => {
    const { email, thief } = await leakedAccount()
    const owner = (await app.logIn(email)).client
    const links = []
    const passkeys = [owner, thief, owner].map((client) => ({ client, ...newPasskey(app.url) }))
    for (const passkey of passkeys) {
      await passkey.add(passkey.client)
      links.push(await linkIn(email, /passkey was added/))
    }
    const next = await confirm(owner, links[2])
    expect([next.path, next.text]).toEqual(['/account', expect.stringContaining('Another session')])
    expect(await Promise.all(links.map(isOpen))).toEqual([false, true, false])
  })

  test('leaves open what an earlier session in the same browser did', async () => {
    const { email, thief: browser } = await leakedAccount()
    await newPasskey(app.url).add(browser)
    const thiefs = await linkIn(email, /passkey was added/)
    await browser.post('/logout')
    await app.logIn(email, PASSWORD, browser)
    await newPasskey(app.url).add(browser)
    await confirm(browser, await linkIn(email, /passkey was added/))
    expect(await isOpen(thiefs)).toBe(true)
  })

  test("does not close a link that a thief's change has come to share", async () => {
    const { email, thief } = await leakedAccount()
    const owner = (await app.logIn(email)).client
    let last
    for (let i = 0; i < 20; i++) {
      await newPasskey(app.url).add(owner)
      last = await linkIn(email, /passkey was added/)
    }
    await turnOnAuthenticator(thief)
    expect(await linkIn(email, /app was set up/)).toBe(last)
    expect((await owner.post(last, { intent: 'confirm' })).text).toContain('cannot be ended early')
    expect((await useLink(last)).path).toBe('/account')
  })

  test("by a thief, with the link to their own inbox, leaves the owner's open", async () => {
    const { thief } = await leakedAccount()
    const [owners, thiefs] = [await move(thief), await move(thief)]
    expect((await confirm(thief, thiefs.link)).path).toBe('/account')
    expect([await isOpen(owners.link), await isOpen(thiefs.link)]).toEqual([true, false])
  })
})

test("the account page gives this browser's change one line, lists another's, and never has the link", async () => {
  const { email, owner, thief } = await leakedAccount()
  expect((await owner.get('/account')).text).not.toContain('can be undone')
  const { link, email: moved } = await move(thief)
  await app.logIn(moved, PASSWORD, owner)
  for (const client of [owner, thief]) {
    const page = await client.get('/account')
    expect(page.text).toContain(`can be undone from ${email}`)
    expect(page.text.includes('Changes that can still be undone')).toBe(client === owner)
    expect(page.dom.querySelector('.note-warning')).toBeNull()
    const exported = await client.post('/account/export.json')
    expect(page.html + exported.html).not.toContain(link.slice(-32))
  }

  const again = (await owner.get('/account')).dom.querySelector('a[href^="/magic-link"]')
  await (await owner.get(again.getAttribute('href'))).submit({})
  expect(await linkIn(email, /account back/)).toBe(link)
  travel(7 * DAY + MINUTE)
  expect((await owner.get('/account')).text).not.toContain('can be undone')
})
