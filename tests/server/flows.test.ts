import { describe, expect, onTestFinished, test } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { freeze, thaw, travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'

const app = useApp()

describe('signing up', () => {
  test('takes an address, its code and a password, and makes no account before the last', async () => {
    const email = newAddress()
    const { client, page, code } = await app.ask('/signup', email)
    const onboarding = await page.submit({ code })
    expect(onboarding.path).toBe('/onboarding')
    expect(await app.read((tx) => tx.user.count({ where: { email } }))).toBe(0)
    expect(await client.user()).toBeNull()

    expect((await onboarding.submit({ name: 'Ada', password: PASSWORD })).path).toBe('/account')
    expect(await client.user()).toEqual({ id: expect.any(String), email, name: 'Ada' })
  })

  test('cannot skip the proof', async () => {
    const { client } = await app.ask('/signup', newAddress())
    expect((await client.post('/onboarding', { password: PASSWORD })).status).toBe(410)
    expect(await client.user()).toBeNull()
  })

  test('the grant after a code works once, in that browser, for ten minutes, for its purpose', async () => {
    const { client, page, code } = await app.ask('/signup', newAddress())
    const onboarding = await page.submit({ code })
    const action = onboarding.dom.querySelector('main form').getAttribute('action')
    expect((await app.client().post(action, { password: PASSWORD })).status).toBe(410)
    expect((await client.post('/reset-password', { password: PASSWORD })).status).toBe(410)
    travel(10 * MINUTE)
    expect((await onboarding.submit({ password: PASSWORD })).text).toContain('expired')
  })

  test('two tabs with two addresses each finish their own', async () => {
    const client = app.client()
    const tabs = []
    for (const email of [newAddress(), newAddress()])
      tabs.push({ email, ...(await app.ask('/signup', email, client)) })
    for (const tab of tabs) tab.form = await tab.page.submit({ code: tab.code })
    for (const { form, email } of tabs) {
      await (await form.submit({ password: 'short' })).submit({ password: PASSWORD })
      expect((await client.user()).email).toBe(email)
    }
  })

  test('with a known address mails a way in, and no code', async () => {
    const { email } = await app.signUp()
    const mail = await app.ask('/signup', email)
    expect(mail.text).toContain('already have an account')
    expect(mail.code).toBeUndefined()
    expect((await app.client().fill(mail.link, { password: PASSWORD })).path).toBe('/account')
  })
})

test.each(['/magic-link', '/forgot-password'])(
  '%s for an unknown address mails a way to sign up',
  async (path) => {
    const email = `a+${newAddress()}`
    const mail = await app.ask(path, email)
    expect(mail.text).toContain('No account here')
    expect(mail.code).toBeUndefined()
    const signup = await app.client().get(mail.link)
    expect([signup.path, signup.dom.querySelector('[name=email]').getAttribute('value')]).toEqual([
      '/signup',
      email,
    ])
  },
)

describe('a link', () => {
  test('has a token of its own, with no code and no address, and GET and HEAD spend nothing', async () => {
    const { email } = await app.signUp()
    const { client, link } = await app.ask('/magic-link', email)
    expect(link).toMatch(new RegExp(`^${app.url}/link/[a-z2-7]{32}$`))
    for (const method of ['HEAD', 'GET', 'GET'])
      expect((await client.get(link, { method })).status).toBe(200)
    expect(await client.user()).toBeNull()
    expect((await client.fill(link, {})).path).toBe('/account')
  })

  test('in another browser wants the address, and does not show it', async () => {
    const { email } = await app.signUp()
    const { link } = await app.ask('/magic-link', email)
    const other = app.client()
    const page = await other.get(link)
    expect(page.html).not.toContain(email.split('@')[0])
    for (const fields of [{}, { email: '' }, { email: newAddress() }, { password: NEW_PASSWORD }]) {
      expect((await other.post(link, fields)).status).toBeGreaterThanOrEqual(400)
    }
    expect(await other.user()).toBeNull()
    await page.submit({ email: ` ${email.toUpperCase()} ` })
    expect((await other.user()).email).toBe(email)
  })

  test('and its code are spent together', async () => {
    const { email } = await app.signUp()
    const byCode = await app.ask('/magic-link', email)
    await byCode.page.submit({ code: byCode.code })
    expect((await byCode.client.get(byCode.link)).text).toContain('already been used')

    const byLink = await app.ask('/magic-link', email)
    await app.client().fill(byLink.link, { email })
    expect((await byLink.page.submit({ code: byLink.code })).status).toBe(410)
    expect(await byLink.client.user()).toBeNull()
  })

  test.each([
    ['a space inside', (link) => `${link.slice(0, -9)}%20${link.slice(-9)}`],
    [
      'a line break inside',
      (link) => `${link.slice(0, -9)}%0D%0A${link.slice(-9)}`.replace('/link', '/li%0Ank'),
    ],
    ['a dot after it', (link) => `${link}.`],
    ['a bracket after it', (link) => `${link}>`],
    ['tracking added', (link) => `${link}?utm_source=x`],
  ])('works with %s', async (_, mangle) => {
    const { link } = await app.ask('/signup', newAddress())
    expect((await app.client().fill(mangle(link), { password: PASSWORD })).path).toBe('/account')
  })

  test('that is cut off or expired says so and offers a new one', async () => {
    const { link } = await app.ask('/signup?redirectTo=/x', newAddress())
    for (const cut of [link.slice(0, -5), `${app.url}/link/`]) {
      expect(await app.client().get(cut)).toMatchObject({
        status: 404,
        text: expect.stringMatching(/cut off[^]*Sign up/),
      })
    }
    travel(30 * MINUTE)
    const page = await app.client().get(link)
    expect(page).toMatchObject({ status: 410, text: expect.stringContaining('expired') })
    expect(page.dom.querySelector('a.button').getAttribute('href')).toBe('/signup?redirectTo=%2Fx')
  })

  test('is built from APP_URL, whatever the request says', async () => {
    const client = app.client({
      'x-forwarded-host': 'evil.example',
      forwarded: 'host=evil.example',
    })
    const { link, html } = await app.ask('/signup', newAddress(), client)
    expect(new URL(link).origin).toBe(app.url)
    expect(html).not.toContain('evil')
  })
})

test.each(['code', 'link'])(
  'a reset by %s ends other sessions and pending codes, and mails a notice',
  async (by) => {
    const { email, client: earlier } = await app.signUp()
    const pending = await app.ask('/magic-link', email)
    const { client, page, code, link } = await app.ask('/forgot-password', email)
    const form = by === 'code' ? await page.submit({ code }) : await client.get(link)
    expect(await client.user()).toBeNull()
    expect((await form.submit({ password: NEW_PASSWORD })).path).toBe('/account')

    expect(await earlier.user()).toBeNull()
    expect((await pending.page.submit({ code: pending.code })).text).toContain('no longer valid')
    expect((await form.submit({ password: PASSWORD })).status).toBe(410)
    expect((await app.logIn(email, PASSWORD)).status).toBe(400)
    expect((await app.logIn(email, NEW_PASSWORD)).path).toBe('/account')
    await app.mail(email, /password was changed/)
  },
)

describe('redirectTo', () => {
  const place = '/account/name?a=1&b=c%2Bd'
  const query = `?redirectTo=${encodeURIComponent(place)}`
  const landing = ({ url }) => url.pathname + url.search

  test('survives every flow, through the mail and onto another device', async () => {
    const email = newAddress()
    const signup = await app.ask(`/signup${query}`, email)
    expect(
      landing(
        await (await signup.page.submit({ code: signup.code })).submit({ password: PASSWORD }),
      ),
    ).toBe(place)
    const magic = await app.ask(`/magic-link${query}`, email)
    expect(landing(await app.client().fill(magic.link, { email }))).toBe(place)
    const reset = await app.ask(`/forgot-password${query}`, email)
    const password = NEW_PASSWORD
    expect(landing(await app.client().fill(reset.link, { password }))).toBe(place)
    const known = await app.ask(`/signup${query}`, email)
    expect(landing(await app.client().fill(known.link, { password }))).toBe(place)
    expect(landing(await app.client().fill(place, { email, password }))).toBe(place)
  })

  test('never leaves the site', async () => {
    const { email } = await app.signUp()
    const page = await app
      .client()
      .fill('/login?redirectTo=//evil.example', { email, password: PASSWORD })
    expect(page.hops[0].location).toBe('/account')
  })
})

describe('a session', () => {
  test('has a new token at each sign-in, and the old one ends', async () => {
    const { email, client } = await app.signUp()
    const before = client.clone()
    const page = await app.logIn(email, PASSWORD, client)
    expect(page.hops[0].setCookies).toEqual([
      expect.stringMatching(/^countersign_session=[a-z2-7]{32};.*HttpOnly; SameSite=Lax$/),
    ])
    expect(await before.user()).toBeNull()
    expect(await client.user()).not.toBeNull()
  })

  test('ends on the server at sign-out, and not by following a link', async () => {
    const { client } = await app.signUp()
    const copy = client.clone()
    await client.get('/logout')
    expect(await client.user()).not.toBeNull()
    expect((await client.post('/logout')).path).toBe('/login')
    expect((await copy.get('/api/session')).status).toBe(401)
  })

  test('that is idle works until the 14th day ends, and not after', async () => {
    freeze()
    onTestFinished(thaw)
    const [early, late] = [await app.signUp(), await app.signUp()]
    travel(14 * DAY - 1)
    expect((await early.client.user()).email).toBe(early.email)
    travel(1)
    expect(await late.client.user()).toBeNull()
  })

  test('ends after 14 idle days, and after 30 however much it is used', async () => {
    const [idle, busy] = [await app.signUp(), await app.signUp()]
    for (const days of [13, 13, 3.9]) {
      travel(days * DAY)
      const { id } = await busy.client.user()
      const lastUse = async () =>
        (
          await app.read((tx) => tx.session.findFirst({ where: { userId: id } }))
        ).lastUsedAt.getTime()
      await expect.poll(lastUse).toBeGreaterThan(Date.now() - MINUTE)
    }
    expect(await idle.client.user()).toBeNull()
    travel(0.1 * DAY)
    expect(await busy.client.user()).toBeNull()
  })

  test('has Secure, host-bound cookies under https', async () => {
    const secure = await startApp({ APP_URL: 'https://localhost' })
    const { email } = await secure.signUp()
    const { hops } = await secure.client().post('/login', { email, password: PASSWORD })
    expect(hops[0].setCookies).toEqual(
      [0, 1].map(() => expect.stringMatching(/^__Host-.*; Secure/)),
    )
  })
})
