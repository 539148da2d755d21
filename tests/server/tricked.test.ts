// The owner gives away every code that they could type, and keeps the account.
import { afterAll, describe, expect, test } from 'vitest'
import { newKey } from '../support/api'
import { startApp, useApp } from '../support/app'
import { NEW_PASSWORD, newAddress, otherThan, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { gitHubUser, gmailUser, startProviders } from '../support/identity-providers'
import { cli } from '../support/process'
import { recoveryDriver, takeBackLinkIn } from '../support/recovery'
import { storedState } from '../support/tables'

const providers = await startProviders()
const app = useApp(providers.settings)
const { leakedAccount, linkIn, move, useLink, isOpen, trick } = recoveryDriver(app)
const signInWith = (id, person, own = app) => providers.signIn(own.client(), id, person)
afterAll(providers.close)

test('a caller who is read a sign-in code adds an authenticator, removes the passkey and moves the account, and the owner takes it all back', async () => {
  const { email, id, owner } = await leakedAccount()
  const passkey = newPasskey(app.url)
  await passkey.add(owner)
  const caller = await trick(email)
  await turnOnAuthenticator(caller)
  await caller.fill('/account/passkeys', { intent: 'remove' })
  const { link } = await move(caller)

  expect((await useLink(link)).text).toContain('The account is yours again')
  expect([await caller.user(), (await storedState(app, id)).authenticators]).toEqual([null, []])
  expect(await (await passkey.signIn(app.client())).client.user()).toMatchObject({ id, email })
})

describe('while a link is open', () => {
  async function openWeek() {
    const account = await leakedAccount()
    await newPasskey(app.url).add(account.thief)
    return { ...account, link: await linkIn(account.email, /passkey was added/) }
  }

  test('no page and no redirect has it, whichever code is typed', async () => {
    const { email, link, thief } = await openWeek()
    const { codeAt } = await turnOnAuthenticator(thief)
    const pages = []
    for (const path of ['/forgot-password', '/magic-link']) {
      const { page, code } = await app.ask(path, email)
      pages.push(page, await page.submit({ code }))
      if (pages.at(-1).has('password'))
        pages.push(await pages.at(-1).submit({ password: NEW_PASSWORD }))
    }
    const { client } = await pages.at(-1).submit({ code: codeAt(1) })
    for (const path of ['/account', '/second-factor', '/account/delete'])
      pages.push(await client.get(path))
    expect(JSON.stringify(pages.map(({ html, hops }) => [html, hops]))).not.toMatch(
      /\/link\/\w{32}/,
    )
    expect(await isOpen(link)).toBe(true)
  })

  test('every mail with a code for the address has it, after the link of that mail', async () => {
    const { email, link, thief } = await openWeek()
    await signInWith('github', gitHubUser(email))
    const mails = [await app.mail(email)]
    await (await newKey(app)).start({ to: email, link: true })
    mails.push(await app.mail(email))
    for (const path of ['/magic-link', '/forgot-password']) mails.push(await app.ask(path, email))
    await move(thief)
    mails.push(await app.ask('/account/email', email, thief))
    for (const mail of mails)
      expect([mail.subject, takeBackLinkIn(mail), mail.link === link]).toEqual([
        expect.stringMatching(/ code$/),
        link,
        false,
      ])
  })
})

describe('an account that is deleted but restorable', () => {
  async function deleted(email = newAddress(), own = app) {
    const { client } = await own.signUp({ email })
    const { id } = await client.user()
    const recovery = recoveryDriver(own)
    await (await recovery.trick(email)).fill('/account/delete', { email })
    return { id, email, link: await recovery.linkIn(email, /was deleted/) }
  }

  test.each(['open', 'invite', 'closed'])(
    'is offered back to someone who continues with a provider, with SIGNUP=%s',
    async (SIGNUP) => {
      const own = await startApp(providers.settings)
      const person = gmailUser()
      const { id, email, link } = await deleted(person.email, own)
      await own.restart({ SIGNUP })
      for (const claim of [
        ['google', person],
        ['github', gitHubUser(email)],
      ]) {
        expect(await (await signInWith(...claim, own)).client.user()).toBeNull()
        const mail = await own.mail(email)
        expect([mail.code, mail.link]).toEqual([undefined, link])
      }
      expect((await (await recoveryDriver(own).useLink(link)).client.user()).id).toBe(id)
    },
  )

  test('frees its address only by its link together with its address', async () => {
    const { id, email, link } = await deleted()
    const before = await storedState(app, id)
    for (const typed of ['', newAddress()])
      expect((await app.client().fill(link, { intent: 'erase', email: typed })).status).toBe(400)
    expect(await storedState(app, id)).toEqual(before)
    const page = await app.client().fill(link, { intent: 'erase', email })
    expect([page.path, (await storedState(app, id)).takeBacks]).toEqual(['/login', []])
  })

  test('cannot be invited again, and an account that exists cannot be erased that way', async () => {
    const { email } = await deleted()
    expect((await cli(['users', 'invite', email], app.env)).stderr).toContain('can still return')
    const live = await leakedAccount()
    const { link } = await move(live.thief)
    const fields = { intent: 'erase', email: live.email }
    expect([(await app.client().post(link, fields)).status, await isOpen(link)]).toEqual([
      410,
      true,
    ])
  })
})

describe('a linked account that a link would restore', () => {
  async function unlinked(steal) {
    const [account, person] = [await leakedAccount(), gmailUser()]
    await providers.link(account.owner, 'google', person)
    await steal(account)
    const { link } = await app.mail(account.email, /was (unlinked|changed|deleted)/)
    return { ...account, person, link }
  }
  const unlink = ({ thief }) => thief.fill('/account/linked', { intent: 'unlink' })

  test.each([
    ['unlinked', unlink],
    ['deleted with its account', ({ thief, email }) => thief.fill('/account/delete', { email })],
  ])('is held once it is %s: it makes no account, and joins no other', async (_, steal) => {
    const { id, person, link } = await unlinked(steal)
    const other = (await app.signUp()).client
    for (const page of [
      await signInWith('google', person),
      await providers.link(other, 'google', person),
    ])
      expect([page.status, page.text]).toEqual([409, expect.stringContaining('kept for that')])
    await useLink(link)
    expect((await (await signInWith('google', person)).client.user()).id).toBe(id)
  })

  test('can be linked to its own account again, and is free once the link is closed', async () => {
    const { owner, person, link } = await unlinked(unlink)
    expect((await providers.link(owner, 'google', person)).text).toContain('is linked')
    await unlink({ thief: owner })
    await owner.fill(link, { intent: 'confirm' })
    expect((await (await signInWith('google', person)).client.user()).email).toBe(person.email)
  })
})

test('wrong authenticator codes after a mailed code do not delay a take-back', async () => {
  const { email, owner, thief } = await leakedAccount()
  const { codeAt } = await turnOnAuthenticator(owner)
  await newPasskey(app.url).add(thief)
  const asked = await recoveryDriver(app).signInByMail(email)
  for (let i = 0; i < 5; i++) await asked.submit({ code: otherThan(codeAt()) })
  expect((await asked.submit({ code: codeAt(1) })).status).toBe(429)
  const page = await useLink(await linkIn(email, /passkey was added/))
  expect((await page.submit({ code: codeAt(1) })).path).toBe('/account')
})

describe('a mail with a code', () => {
  const FIREFOX = 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0'

  test.each([
    ['/signup', 'make an account in your name', false],
    ['/magic-link', 'sign in as you', true],
    ['/forgot-password', 'replace your password', true],
    ['/account/email', 'put your address on their own account', false],
  ])(
    'from %s says what it allows, who asked and when, before the code',
    async (path, risk, own) => {
      const { email, client } = await app.signUp({ client: app.client({ 'user-agent': FIREFOX }) })
      const { text, html, code } = await app.ask(path, own ? email : newAddress(), client)
      for (const part of [text, html.slice(html.indexOf('<body'))])
        expect(part.slice(0, part.indexOf(code, part.indexOf('<h1')))).toMatch(
          RegExp(`${risk}[^]*Never share it`),
        )
      expect(text.slice(text.indexOf(code))).toMatch(/Firefox on Linux, .* UTC/)
    },
  )

  test.each(['/magic-link', '/forgot-password'])(
    "from %s also warns in the account's language, whichever the caller chose",
    async (path) => {
      const { email } = await app.signUp()
      await app.client().fill(`${path}?lang=ja`, { email })
      const { text, code } = await app.mail(email, /コード/)
      expect(text.slice(0, text.indexOf(code))).toMatch(/Never share it[^]*教えないで/)
    },
  )

  test('of the API says that an app asked', async () => {
    const to = newAddress()
    await (await newKey(app)).start({ to })
    expect((await app.mail(to)).text).toMatch(/pass as the owner[^]*\n\d{6}\n[^]*Requested through/)
  })
})

describe.each([
  {},
  { PASSWORDS: 'off' },
  { REQUIRE_SECOND_FACTOR: 'all' },
  { PASSWORDS: 'off', REQUIRE_SECOND_FACTOR: 'all' },
])("with %o, a notice's advice", (settings) => {
  const fields = (email, password) => (settings.PASSWORDS ? { email } : { password })

  async function start() {
    const own = await startApp(settings)
    const email = newAddress()
    const { client: owner, link } = await own.ask('/signup', email)
    await owner.fill(link, settings.PASSWORDS ? {} : { password: PASSWORD })
    return { own, email, owner, recovery: recoveryDriver(own) }
  }

  test("gets past a thief's factors, though a passkey session added the last", async () => {
    const { own, email, recovery } = await start()
    const passkey = newPasskey(own.url)
    await passkey.add(await recovery.trick(email))
    const { client: thief } = await passkey.signIn(own.client())
    await turnOnAuthenticator(thief)

    const { link } = await own.mail(email, /app was set up/)
    const { client } = await own.client().fill(link, fields(email, NEW_PASSWORD))
    await turnOnAuthenticator(client)
    expect([(await client.user()).email, await thief.user()]).toEqual([email, null])
    expect((await passkey.signIn(own.client())).status).toBe(400)
  })

  test('signs out a thief who changed nothing', async () => {
    const { own, email, owner, recovery } = await start()
    const { recoveryCodes } = await turnOnAuthenticator(owner)
    const { client: thief } = await (
      await recovery.signInByMail(email)
    ).submit({ code: recoveryCodes[0] })
    await thief.post('/account/export.json')

    const notice = await own.mail(email, /downloaded/)
    expect(notice.text).toContain('Locked out?')
    let page = await (await own.client().get(notice.link)).submit({ email })
    page = await page.submit({ code: (await own.mail(email)).code })
    if (page.has('password')) page = await page.submit({ password: NEW_PASSWORD })
    page = await page.submit({ code: recoveryCodes[1] })
    if (settings.PASSWORDS) await page.submit({ intent: 'all' })
    expect([(await page.client.user()).email, await thief.user()]).toEqual([email, null])
  })
})
