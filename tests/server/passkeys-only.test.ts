import { afterAll, describe, expect, test } from 'vitest'
import { HOUR, MINUTE } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import {
  newPasskey,
  recoveryCodesOn,
  turnOnAuthenticator,
  turnOnPasskeysOnly,
} from '../support/factors'
import { gmailUser, startProviders } from '../support/identity-providers'
import { importUsers } from '../support/import'
import { addClient, OFFLINE } from '../support/openid'
import { cli } from '../support/process'
import { recoveryDriver, takeBackLinkIn } from '../support/recovery'

const providers = await startProviders()
afterAll(providers.close)
const app = useApp(providers.settings)
const { linkIn, useLink, signInByMail, move } = recoveryDriver(app)

async function withPasskey(own = app) {
  const [{ email, client }, passkey] = [await own.signUp(), newPasskey(own.url)]
  await passkey.add(client)
  return { email, client, passkey }
}

async function passkeysOnly() {
  const account = await withPasskey()
  return { ...account, codes: await turnOnPasskeysOnly(account.client) }
}

const byCode = (email, code, own = app) => own.client().fill('/recovery-code', { email, code })
const withoutIds = ({ status, text }, email) => [
  status,
  text.replaceAll(email, '').replace(/\d/g, ''),
]

test('nothing but a passkey signs in, no page shows that, and the mail explains', async () => {
  const { email, client, passkey } = await withPasskey()
  const person = gmailUser()
  await providers.link(client, 'google', person)
  const [other, asked] = [(await app.logIn(email)).client, await app.ask('/magic-link', email)]
  await turnOnPasskeysOnly(client)

  expect(await other.user()).toBeNull()
  expect((await asked.page.submit({ code: asked.code })).status).toBe(410)
  expect((await providers.signIn(app.client(), 'google', person)).status).toBe(403)
  const stranger = newAddress()
  expect(withoutIds(await app.logIn(email), email)).toEqual(
    withoutIds(await app.logIn(stranger), stranger),
  )
  for (const path of ['/magic-link', '/forgot-password']) {
    const page = await app.client().fill(`${path}?redirectTo=/account/name`, { email })
    const mail = await app.mail(email, /Use your passkey/)
    expect([page.has('code'), mail.code, mail.text]).toEqual([
      true,
      undefined,
      expect.not.stringContaining('/link/'),
    ])
    expect(mail.text).toMatch(/recovery-code\?.*redirectTo=%2Faccount%2Fname/)
  }
  expect((await passkey.signIn(app.client())).path).toBe('/account')

  await client.post('/passkeys-only', { intent: 'off' })
  expect((await app.logIn(email)).path).toBe('/account')
})

test('its notices advise no password reset, until it is turned off', async () => {
  const { email, client, codes } = await passkeysOnly()
  await byCode(email, codes[0])
  for (const subject of [/turned on/, /recovery code/]) {
    const { text } = await app.mail(email, subject)
    expect(text).toContain('/account/sessions')
    expect(text).not.toMatch(/reset|forgot-password/i)
  }
  await client.post('/passkeys-only', { intent: 'off' })
  expect((await app.mail(email, /turned off/)).text).toContain('/forgot-password')
})

test('it takes a passkey and the codes that this browser was shown, once', async () => {
  const { client } = await app.signUp()
  const withoutPasskey = await client.post('/passkeys-only', { intent: 'codes' })
  expect((await withoutPasskey.submit({ intent: 'on' })).text).toContain('must keep one')

  const owner = await withPasskey()
  const shown = await owner.client.post('/passkeys-only', { intent: 'codes' })
  const offer = shown.dom.querySelector('[name=offer]').getAttribute('value')
  const elsewhere = (await owner.passkey.signIn(app.client())).client
  expect((await elsewhere.post('/passkeys-only', { intent: 'on', offer })).status).toBe(410)
  expect((await byCode(owner.email, recoveryCodesOn(shown)[0])).status).toBe(400)
  await shown.submit({ intent: 'on' })
  expect((await byCode(owner.email, recoveryCodesOn(shown)[0])).status).toBe(200)
  await owner.client.post('/passkeys-only', { intent: 'off' })
  expect((await shown.submit({ intent: 'on' })).status).toBe(410)
})

test('the last passkey stays', async () => {
  const { client, passkey } = await passkeysOnly()
  const removal = await client.post('/account/passkeys', { intent: 'remove', id: passkey.id })
  expect(removal.text).toContain('must keep one')
})

test('a recovery code works once, for its own address, and not for a disabled account', async () => {
  const [{ email, codes }, other] = [await passkeysOnly(), await passkeysOnly()]
  const answers = [await byCode(other.email, codes[0]), await byCode(newAddress(), codes[0])]
  expect((await byCode(email, codes[0])).status).toBe(200)
  await app.mail(email, /recovery code was used/)
  answers.push(await byCode(email, codes[0]))
  expect(new Set(answers.map(({ status, text }) => status + text)).size).toBe(1)
  await cli(['users', 'disable', email], app.env)
  expect((await byCode(email, codes[1])).status).toBe(403)
  await cli(['users', 'enable', email], app.env)
  expect((await byCode(email, codes[1])).status).toBe(200)
})

describe('a take-back', () => {
  test('undoes it when a thief with the password turned it on, and the mail still has the link', async () => {
    const { email } = await app.signUp()
    const [thief, passkey] = [(await app.logIn(email)).client, newPasskey(app.url)]
    await passkey.add(thief)
    const codes = await turnOnPasskeysOnly(thief)
    await app.client().fill('/forgot-password', { email })
    const page = await useLink(takeBackLinkIn(await app.mail(email, /Use your passkey/)))
    expect([page.path, await thief.user()]).toEqual(['/account', null])
    expect((await passkey.signIn(app.client())).status).toBe(400)
    expect((await byCode(email, codes[0])).status).toBe(400)
    expect((await app.logIn(email, NEW_PASSWORD)).path).toBe('/account')
  })

  test("undoes it when a thief turned it on with the owner's own passkey, to get the codes", async () => {
    const { email } = await withPasskey()
    const codes = await turnOnPasskeysOnly((await app.logIn(email)).client)
    expect((await useLink(await linkIn(email, /turned on/))).path).toBe('/account')
    expect((await byCode(email, codes[0])).status).toBe(400)
  })

  async function stolenByCode() {
    const account = await passkeysOnly()
    const { email, codes, passkey } = account
    const [thief, thiefsKey] = [(await byCode(email, codes[0])).client, newPasskey(app.url)]
    await thiefsKey.add(thief)
    await thief.post('/account/passkeys', { intent: 'remove', id: passkey.id })
    const { codeAt, recoveryCodes } = await turnOnAuthenticator(thief)
    await thief.post('/passkeys-only', { intent: 'off' })
    await move(thief)
    const asking = await useLink(await linkIn(email, /turned off/))
    return { ...account, thief, thiefsKey, thiefsCodes: [codeAt(1), recoveryCodes[0]], asking }
  }
  const answer = async (asking, key) => asking.submit(await key.answer(asking.client))

  test.each([
    ['its removed passkey', ({ asking, passkey }) => answer(asking, passkey)],
    ['a replaced recovery code', ({ asking, codes }) => asking.submit({ code: codes[1] })],
  ])(
    'asks for more than the inbox, takes %s and nothing newer, and turns it on again',
    async (_, pass) => {
      const theft = await stolenByCode()
      const { asking, email, thief } = theft
      expect([asking.path, await asking.client.user()]).toEqual(['/two-factor', null])
      expect((await answer(asking, theft.thiefsKey)).text).toContain('that the account had before')
      for (const code of [...theft.thiefsCodes, theft.codes[0]])
        expect((await asking.submit({ code })).status).toBe(400)
      expect(await (await pass(theft)).client.user()).toMatchObject({ email })
      expect(await thief.user()).toBeNull()
      expect((await app.logIn(email, NEW_PASSWORD)).status).toBe(400)
      expect((await theft.passkey.signIn(app.client())).path).toBe('/account')
    },
  )

  test('does not take the authenticator in place of a passkey, also for a deleted account', async () => {
    const { email, client, passkey } = await withPasskey()
    const { codeAt, recoveryCodes: codes } = await turnOnAuthenticator(client)
    await turnOnPasskeysOnly(client)
    await (await byCode(email, codes[0])).client.post('/account/delete', { email })
    const asking = await useLink(await linkIn(email, /deleted/))
    expect((await asking.submit({ code: codeAt(1) })).status).toBe(400)
    expect((await answer(asking, passkey)).path).toBe('/account')
  })
})

test('users recover makes the inbox a way in again', async () => {
  const { email, codes } = await passkeysOnly()
  await cli(['users', 'recover', email], app.env)
  const { link } = await app.mail(email, /Reset your.*password/)
  expect((await useLink(link)).path).toBe('/account')
  expect((await signInByMail(email)).path).toBe('/account')
  expect((await byCode(email, codes[0])).status).toBe(400)
})

test('an export brings it along, and without the passkeys the import says that it is lost', async () => {
  const from = await startApp()
  const { email, client } = await withPasskey(from)
  const codes = await turnOnPasskeysOnly(client)
  const exportOf = async (...options) =>
    (await cli(['users', 'export', ...options], from.env)).stdout
  const dryRun = await importUsers(app, await exportOf(), '--json', '--dry-run')
  expect(dryRun.json().withoutSecondFactor).toBe(1)
  await importUsers(app, await exportOf('--with-hashes'))
  expect([(await app.logIn(email)).status, (await byCode(email, codes[0])).status]).toEqual([
    400, 200,
  ])
})

describe('REQUIRE_PASSKEY', () => {
  test('keeps a new account on one page until it has a passkey and codes, and then goes on', async () => {
    const own = await startApp({ REQUIRE_PASSKEY: 'all', REQUIRE_SECOND_FACTOR: 'all' })
    const [email, passkey] = [newAddress(), newPasskey(own.url)]
    const { page, code, client } = await own.ask('/signup?redirectTo=/account/name', email)
    const kept = await (await page.submit({ code })).submit({ password: PASSWORD })
    expect([kept.path, await client.user()]).toEqual(['/passkeys-only', null])
    travel(HOUR)
    const again = await (await client.get(kept.url.href)).submit({ password: PASSWORD })
    expect(again.url.href).toBe(kept.url.href)
    await passkey.add(client)
    expect(
      (await client.get('/auth/forward', { follow: false })).headers.get('location'),
    ).toContain('/passkeys-only')
    expect((await own.logIn(email)).status).toBe(400)
    const codes = await (await client.get(kept.url.href)).submit({ intent: 'codes' })
    expect((await codes.submit({ intent: 'on' })).path).toBe('/account/name')
    await client.post('/passkeys-only', { intent: 'off' })
    expect((await own.logIn(email)).status).toBe(400)
  })

  test("applies at once to a group's members: older sessions, codes and tokens, and the console", async () => {
    const own = await startApp({ REQUIRE_PASSKEY: 'staff' })
    const [{ email, passkey }, openId] = [await withPasskey(own), await addClient(own)]
    const thief = (await own.logIn(email)).client
    const { url, finish } = await openId.request(OFFLINE)
    const tokens = await finish(await thief.get(url))
    const [signIn, reset] = [
      await own.ask('/magic-link', email),
      await own.ask('/forgot-password', email),
    ]
    const bystander = await withPasskey(own)
    await cli(['groups', 'add', 'staff', email], own.env)

    for (const { page, code } of [signIn, reset])
      expect((await page.submit({ code })).status).toBe(403)
    expect([await thief.user(), await openId.works(tokens)]).toEqual([null, false])
    expect((await thief.get('/passkey-options/add')).status).toBe(401)
    expect(recoveryCodesOn(await thief.post('/passkeys-only', { intent: 'codes' }))).toEqual([])
    expect((await own.logIn(bystander.email)).path).toBe('/account')

    await cli(['groups', 'add', 'admin', email], own.env)
    const { client } = await passkey.signIn(own.client())
    expect((await client.get('/admin')).path).toBe('/passkeys-only')
    await turnOnPasskeysOnly(client)
    travel(MINUTE)
    expect([(await client.get('/admin')).path, await thief.user()]).toEqual(['/admin', null])
    expect(await openId.works(tokens)).toBe(false)
  })

  test('stops the start where browsers offer no passkeys', async () => {
    const env = { ...app.env, REQUIRE_PASSKEY: 'all', APP_URL: 'http://127.0.0.1:3000' }
    expect((await cli(['users', 'list'], env)).stderr).toContain('REQUIRE_PASSKEY needs https')
  })
})
