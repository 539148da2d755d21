// Detours whose words, or whose setting up, the generated browser test does not cover.
import { describe, expect, onTestFinished, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { newKey } from '../support/api'
import { startApp, useApp } from '../support/app'
import { resetClock, travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, otherThan, PASSWORD } from '../support/driver'
import { authenticatorFrom, turnOnAuthenticator } from '../support/factors'
import { gitHubUser, gmailUser, startProviders } from '../support/identity-providers'
import { importUsers } from '../support/import'
import { addClient, leadsTo, settle, withPassword } from '../support/openid'
import { cli } from '../support/process'

const SHOP = 'https://shop.example.com'
const app = useApp({ ALLOWED_REDIRECT_ORIGINS: SHOP })

const here = ({ url }) => url.pathname + url.search
const again = (page) => page.client.get(here(page))
const mainButton = (page) => page.dom.querySelector('main a.button')?.getAttribute('href')
const press = (page, words) =>
  page.client.get(
    page.dom
      .querySelectorAll('a')
      .find((a) => a.text.includes(words))
      .getAttribute('href'),
  )
const languageOf = ({ html }) => /<html lang="(.*?)"/.exec(html)[1]

describe('the language', () => {
  test("goes with a link to another browser, and becomes the new account's", async () => {
    const email = newAddress()
    await app.client().fill('/signup?lang=de', { email })
    const other = app.client()
    const page = await other.get((await app.mail(email, /./)).link)
    await page.submit({ password: PASSWORD })
    travel(120 * MINUTE)
    other.cookies.delete('countersign_journey')
    expect([languageOf(page), languageOf(await other.get('/account'))]).toEqual(['de', 'de'])
  })

  test('goes with a mail that has no code, and changes no account', async () => {
    const { email, client } = await app.signUp()
    await app.client().fill('/signup?lang=ja', { email })
    expect(languageOf(await client.get((await app.mail(email, /アカウント/)).link))).toBe('ja')
    expect(languageOf(await app.logIn(email))).toBe('en')
  })

  test("of the API holds on its page and its link, and changes neither the browser's nor the account's", async () => {
    const { client } = await app.signUp()
    const { url, to } = (
      await (await newKey(app)).start({ to: newAddress(), language: 'ja', link: true })
    ).body
    const hosted = await client.get(url)
    const pages = [
      hosted,
      await hosted.submit({ code: '1' }),
      await client.get((await app.mail(to, /./)).link),
    ]
    expect([...pages, await client.get('/account')].map(languageOf)).toEqual([
      'ja',
      'ja',
      'ja',
      'en',
    ])
  })
})

describe('two tabs', () => {
  test.each([
    ['/account/name', '/account/email'],
    ['/account/name', ''],
    ['', '/account/email'],
  ])(
    'that ask for a link to "%s" and to "%s" each reach their own page',
    async (...destinations) => {
      for (const typedIn of [0, 1]) {
        const { email } = await app.signUp()
        const [client, tabs] = [app.client(), []]
        for (const to of destinations)
          tabs.push(await app.ask(`/magic-link?redirectTo=${to}`, email, client))
        const reached = await tabs[typedIn].page.submit({ code: tabs[0].code })
        expect(reached.path).toBe(destinations[typedIn] || '/account')
        expect(mainButton(await again(tabs[1 - typedIn].page))).toBe(
          destinations[1 - typedIn] || '/account',
        )
      }
    },
  )

  test('with two signups each make their own account, also after a reload', async () => {
    const [client, emails, pages] = [app.client(), [newAddress(), newAddress()], []]
    for (const email of emails) {
      const { page, code } = await app.ask('/signup', email, client)
      pages.push(await page.submit({ code }))
    }
    await (await again(pages[0])).submit({ password: PASSWORD })
    expect((await client.user()).email).toBe(emails[0])
  })
})

describe('the password page of a signup', () => {
  async function reach(own = app, email = newAddress()) {
    const asked = await own.ask('/signup?redirectTo=/account/name', email)
    return { ...asked, email, page: await asked.page.submit({ code: asked.code }) }
  }

  test('is where the link leads in that browser, and elsewhere the link says that a step is missing', async () => {
    const { client, link, email } = await reach()
    expect((await client.get(link)).path).toBe('/onboarding')
    const elsewhere = await app.client().get(link)
    expect(elsewhere.text).toContain('was not finished')
    expect(mainButton(elsewhere)).toBe(
      `/signup?${new URLSearchParams({ email, redirectTo: '/account/name' })}`,
    )
  })

  test('says "done" after Back, and "sign in" if the reply was lost', async () => {
    const { page, client, email } = await reach()
    const withoutReply = client.clone()
    await page.submit({ password: PASSWORD })
    expect(mainButton(await again(page))).toBe('/account/name')
    const retried = await withoutReply.post(here(page), { password: PASSWORD })
    expect(retried.text).toContain('Your account is ready')
    expect((await withPassword(press(retried, 'Sign in'), email)).path).toBe('/account/name')
  })

  test('tells nobody else whether an account was made', async () => {
    const { page } = await reach()
    await page.submit({ password: PASSWORD })
    expect((await app.client().get(here(page))).text).toContain('This page has expired')
  })

  test('names a revoked invitation', async () => {
    resetClock()
    const [own, email] = [await startApp({ SIGNUP: 'invite' }), newAddress()]
    await cli(['users', 'invite', email], own.env)
    await own.client().fill('/magic-link', { email })
    expect((await own.mail(email, /no account/)).text).toContain('has an invitation')
    const { page } = await reach(own, email)
    await cli(['invitations', 'revoke', email], own.env)
    expect((await page.submit({ password: PASSWORD })).text).toContain('none that is still open')
  })
})

describe('an outside provider', () => {
  async function start() {
    resetClock()
    const providers = await startProviders()
    onTestFinished(providers.close)
    return { providers, own: await startApp(providers.settings) }
  }
  const LOGIN = '/login?redirectTo=/account/name'

  test.each(['is cancelled and reloaded', 'takes too long'])(
    'that %s keeps the destination',
    async (how) => {
      const { providers, own } = await start()
      const client = own.client()
      if (how.includes('cancelled')) providers.trouble = 'cancel'
      const callback = await providers.visit(client.get(LOGIN), 'github', gitHubUser(newAddress()))
      if (providers.trouble) await client.get(callback)
      else travel(31 * MINUTE)
      const stale = await client.get(callback)
      expect(stale.status).toBe(410)
      expect(mainButton(stale)).toBe('/login?redirectTo=%2Faccount%2Fname')
      expect(stale.html).toContain('action="/sso/github?redirectTo=%2Faccount%2Fname"')
    },
  )

  test('is linked to the address that replaces a wrong one', async () => {
    const { providers, own } = await start()
    const [client, email, person] = [own.client(), newAddress(), gitHubUser(newAddress())]
    const form = await press(await providers.signIn(client, 'github', person, LOGIN), 'Change it')
    const codePage = await form.submit({ email })
    const chosen = await codePage.submit({ code: (await own.mail(email)).code })
    expect((await (await chosen.submit({ password: PASSWORD })).submit()).path).toBe(
      '/account/name',
    )
    expect(
      (await (await providers.signIn(own.client(), 'github', person)).client.user()).email,
    ).toBe(email)
  })

  test('gives its name to an account that is made on a phone, and the desktop can finish linking', async () => {
    const { providers, own } = await start()
    const [desktop, phone, email] = [own.client(), own.client(), newAddress()]
    const page = await providers.signIn(
      desktop,
      'github',
      gitHubUser(email, { name: 'Ada' }),
      LOGIN,
    )
    await phone.fill((await own.mail(email)).link, { email })
    expect((await phone.user()).name).toBe('Ada')
    const codePage = await (await press(await again(page), 'Finish linking')).submit({ email })
    const question = await codePage.submit({ code: (await own.mail(email)).code })
    expect((await question.submit()).path).toBe('/account/name')
    expect((await desktop.get('/account/linked')).text).toContain('Unlink')
  })

  test.each([
    ['"Not now"', (question) => question.submit({ intent: 'decline' })],
    ['signing out', ({ client }) => client.post('/logout')],
  ])('is not offered to the next person after %s', async (_, leave) => {
    const { providers, own } = await start()
    const person = gmailUser()
    await own.signUp({ email: person.email })
    const refused = await providers.signIn(own.client(), 'google', person)
    await leave(await withPassword(press(refused, 'Sign in'), person.email))
    await own.logIn((await own.signUp()).email, PASSWORD, refused.client)
    expect((await refused.client.get('/sso/link')).text).toContain('No account is waiting')
  })
})

test.each([[[]], [['--login-uri', 'https://app.example.com/start']]])(
  'an OpenID request is answered once, however late it comes again: %j',
  async (args) => {
    resetClock()
    const [client, { email }] = [await addClient(app, args), await app.signUp()]
    const login = await app.client().get((await client.request()).url)
    expect(leadsTo(await settle(withPassword(login, email))).searchParams.has('code')).toBe(true)
    for (const wait of [0, 90 * MINUTE]) {
      travel(wait)
      const page = await press(await again(login), 'Continue')
      expect(leadsTo(page)?.href ?? mainButton(page)).toMatch(
        /^https:\/\/app.example.com(\/start\?iss=.*)?$/,
      )
    }
  },
)

test('"Use another account" does not offer to continue with the one that was refused', async () => {
  const { client, email } = await app.signUp()
  const headers = { 'x-original-url': `${SHOP}/orders` }
  const login = await press(
    await client.get('/auth/forward?group=staff', { headers }),
    'Use another account',
  )
  expect(login.text).toContain(`${email}, which has no access there`)
  expect(login.html).not.toContain(`href="${SHOP}/orders"`)
  expect(mainButton(await client.get('/login?redirectTo=/account/name'))).toBe('/account/name')
})

test.each([
  ['expires', () => travel(31 * MINUTE), 'expired'],
  ['is cancelled', ({ api, id }) => api.call('DELETE', `/verifications/${id}`), 'cancelled'],
  [
    'is locked',
    async ({ api, id, code }) => {
      for (let i = 0; i < 5; i++) await api.check(id, otherThan(code))
    },
    'locked',
  ],
])('a hosted page that %s says so, names the app and leads back to it', async (_, end, words) => {
  const api = await newKey(app)
  const { id, url, to } = (await api.start({ to: newAddress(), redirectUrl: `${SHOP}/cart` })).body
  const { code, text } = await app.mail(to)
  await end({ api, id, code })
  const page = await app.client().get(url)
  expect(text).toContain('through shop')
  expect(page.text).toMatch(new RegExp(`${words}[^]*Back to shop`))
  expect(mainButton(page)).toBe(`${SHOP}/cart`)
})

test('an expired second step of a take-back points to the mail, and has no button', async () => {
  const { email, client } = await app.signUp()
  const { codeAt } = await turnOnAuthenticator(client)
  const thief = (await (await app.logIn(email)).submit({ code: codeAt(1) })).client
  await thief.post((await app.ask('/account/email', newAddress(), thief)).link)
  const step = await app
    .client()
    .fill((await app.mail(email, /address was changed/)).link, { password: NEW_PASSWORD })
  travel(11 * MINUTE)
  const page = await step.submit({ code: codeAt() })
  expect([page.text, mainButton(page)]).toEqual([
    expect.stringContaining('open the link in our email again'),
    undefined,
  ])
})

test('the link for a new address says to sign in with the old one', async () => {
  const { client } = await app.signUp()
  const { link } = await app.ask('/account/email', newAddress(), client)
  expect((await app.client().get(link)).text).toContain('sign in with your old one')
})

test('a link says which account it would sign out', async () => {
  const [ada, bob] = [await app.signUp(), await app.signUp()]
  const { link } = await app.ask('/magic-link', bob.email, ada.client)
  expect((await ada.client.get(link)).text).toContain(`signed in as ${ada.email}. Going on signs`)
})

test('a required second factor keeps the destination through "Back to your account" and a reload of the codes', async () => {
  const own = await startApp({ REQUIRE_SECOND_FACTOR: 'all' })
  const { client, link } = await own.ask('/signup?redirectTo=/account/name', newAddress())
  const first = await press(
    await client.fill(link, { password: PASSWORD }),
    'Set up an authenticator',
  )
  const setup = await press(await press(first, 'Back to your account'), 'Set up an authenticator')
  const codes = await setup.submit({ code: authenticatorFrom(setup)() })
  expect(decodeURIComponent(codes.dom.querySelector('a[download]').getAttribute('href'))).toContain(
    (await client.user()).email,
  )
  const reloaded = await again(codes)
  expect([reloaded.text, mainButton(reloaded)]).toEqual([
    expect.stringContaining('If you did not save them'),
    '/account/name',
  ])
})

test('the last recovery code leads to a warning, and from there to the destination', async () => {
  const { email, client } = await app.signUp()
  let page
  for (const code of (await turnOnAuthenticator(client)).recoveryCodes)
    page = await (
      await withPassword(app.client().get('/login?redirectTo=/account/name'), email)
    ).submit({ code })
  expect([page.text, mainButton(page)]).toEqual([
    expect.stringContaining('no recovery code left'),
    '/account/name',
  ])
})

test('an address that was imported after "no account here" gets a code when it asks again', async () => {
  resetClock()
  const [client, email] = [app.client(), newAddress()]
  for (let i = 0; i < 3; i++) await app.ask('/magic-link', email, client)
  await importUsers(app, [{ email, email_verified: true }])
  const { page, code } = await app.ask('/magic-link', email, client)
  expect((await page.submit({ code })).path).toBe('/account')
})
