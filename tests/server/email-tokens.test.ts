import tls from 'node:tls'
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest'
import { DAY, MINUTE } from '~/base/time'
import { viewOverview } from '~/flows/admin/overview'
import { startApp, underPath, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { emailIssuer, ISSUER, newKey, startDns } from '../support/email-issuer'
import { newPasskey, turnOnAuthenticator, turnOnPasskeysOnly } from '../support/factors'
import { cli } from '../support/process'
import { recoveryDriver, takeBackLinkIn } from '../support/recovery'
import { sendJson, startWeb } from '../support/web'

const RECORDS = {
  'two.example': ['iss=mail.example', 'iss=other.example'],
  'other.example': ['iss=other.example'],
  'none.example': [],
  'silent.example': null,
}
const issuer = emailIssuer()
const web = await startWeb({ 'mail.example': issuer.site, 'other.example': issuer.site })
const dns = await startDns((name) => {
  const domain = name.replace('_email-verification.', '')
  return domain in RECORDS ? RECORDS[domain] : ['iss=mail.example']
})
const { connect } = tls
const rerouted = vi
  .spyOn(tls, 'connect')
  .mockImplementation((options) => connect({ ...options, ...web.route }))
afterAll(() => [rerouted.mockRestore(), web.close(), dns.close()])
afterEach(() => (issuer.trouble = {}))

const SETTINGS = { EMAIL_TOKEN_ISSUERS: ISSUER, DNS_SERVERS: dns.server }
const app = useApp(SETTINGS)

const nonceOn = (page) => page.dom.querySelector('[name=emailToken]').getAttribute('nonce')

async function withToken(path, email, { own = app, client = own.client(), ...changes } = {}) {
  const page = await client.get(path)
  const emailToken = issuer.token({ email, aud: client.origin, nonce: nonceOn(page) }, changes)
  return page.submit({ email, emailToken })
}

async function expectMailInstead(page, reason, own = app) {
  expect(page.path).toMatch(/^\/verify\//)
  expect(await page.client.user()).toBeNull()
  expect(own.log.findLast((line) => line.includes('No email token'))).toMatch(reason)
}

test('a token signs up, signs in and resets with no mail, and the console counts it apart', async () => {
  const [own, email] = [await startApp(SETTINGS), newAddress()]
  const form = await withToken('/signup?redirectTo=/account/name', email, { own })
  expect((await form.submit({ password: PASSWORD })).path).toBe('/account/name')
  const byHost = { own, statement: { claims: { iss: 'mail.example', email: email.toUpperCase() } } }
  expect(await (await withToken('/magic-link', email, byHost)).client.user()).toMatchObject({
    email,
  })
  const reset = await withToken('/forgot-password', email, { own })
  expect(await own.mails(email)).toEqual([])
  await reset.submit({ password: NEW_PASSWORD })
  expect((await own.logIn(email, NEW_PASSWORD)).path).toBe('/account')
  expect((await viewOverview(own.server.app)).total).toMatchObject({ tokens: 3, proved: 0 })
})

test('under a path, a token is for the origin', async () => {
  const own = await startApp({ ...SETTINGS, ...(await underPath('/auth')) })
  expect((await withToken('/signup', newAddress(), { own })).path).toBe('/onboarding')
})

describe('the mail goes out as usual, and the log says why', () => {
  const minutesAgo = (minutes) => ({
    claims: {
      get iat() {
        return Math.floor((Date.now() - minutes * MINUTE) / 1000)
      },
    },
  })

  test.each([
    ['a forged statement', { statement: { key: newKey() } }, /signature/],
    ['a stolen statement', { binding: { key: newKey() } }, /signature/],
    ['no signature', { statement: { header: { alg: 'none' } } }, /alg/],
    ['another kind of JWT', { statement: { header: { typ: 'JWT' } } }, /typ/],
    ['another kind of binding', { binding: { header: { typ: 'JWT' } } }, /typ/],
    ['another site', { binding: { claims: { aud: 'https://evil.example' } } }, /another site/],
    ['another address', { statement: { claims: { email: 'eve@example.com' } } }, /another address/],
    ['an unverified address', { statement: { claims: { email_verified: 'true' } } }, /verified/],
    ['another statement', { binding: { claims: { sd_hash: 'x' } } }, /belong together/],
    ['a made-up nonce', { binding: { claims: { nonce: 'x' } } }, /nonce/],
    ['an old statement', { statement: minutesAgo(7) }, /iat/],
    ['an old binding', { binding: minutesAgo(7) }, /iat/],
    ['a time to come', { statement: minutesAgo(-3) }, /iat/],
    ['no time', { binding: { claims: { iat: undefined } } }, /iat/],
    [
      'an issuer that is not listed',
      { statement: { claims: { iss: 'other.example' } } },
      /ISSUERS/,
    ],
  ])('for a token with %s', async (_, changes, reason) => {
    const email = newAddress()
    await expectMailInstead(await withToken('/signup', email, changes), reason)
    expect((await app.mail(email)).code).toBeDefined()
    expect(web.requests.join()).not.toContain('other.example')
  })

  test.each(Object.keys(RECORDS))('at the domain %s', async (domain) => {
    await expectMailInstead(await withToken('/signup', newAddress(domain)), /TXT|ENODATA|too slow/)
  })

  test.each(['', 'x', 'a.b.c~d.e.f', '~~'])('for the text %j', async (emailToken) => {
    const page = await app.client().fill('/signup', { email: newAddress(), emailToken })
    await expectMailInstead(page, /sent none|JWT|payload/)
  })

  test("for a nonce that is another browser's, used, or a day old", async () => {
    const { email } = await app.signUp()
    const form = await app.client().get('/magic-link')
    const token = () => issuer.token({ email, aud: app.url, nonce: nonceOn(form) })
    const [emailToken, again] = [token(), form.client.clone()]
    await expectMailInstead(
      await app.client().fill('/magic-link', { email, emailToken }),
      /browser/,
    )
    expect((await form.submit({ email, emailToken })).path).toBe('/account')
    await expectMailInstead(await again.post('/magic-link', { email, emailToken }), /been used/)
    travel(DAY)
    await expectMailInstead(
      await again.post('/magic-link', { email, emailToken: token() }),
      /expired/,
    )
  })

  const METADATA = '/.well-known/email-verification'
  test.each([
    ['does not answer', '/keys', () => {}, /too slow/],
    [
      'redirects',
      METADATA,
      (to) => to.writeHead(302, { location: 'https://other.example/' }).end(),
      /302/,
    ],
    [
      'names keys without https',
      METADATA,
      (to) => sendJson(to, { jwks_uri: 'http://other.example/' }),
      /no https/,
    ],
    [
      'sends too much',
      '/keys',
      (to) => sendJson(to, { keys: [], more: 'x'.repeat(70_000) }),
      /too large/,
    ],
  ])('if the issuer %s', async (_, path, handler, reason) => {
    const own = await startApp(SETTINGS)
    issuer.trouble = { [path]: handler }
    await expectMailInstead(await withToken('/signup', newAddress(), { own }), reason, own)
    expect(web.requests.join()).not.toContain('other.example')
  })
})

test('answers are cached, and a new key of the issuer is found', async () => {
  const own = await startApp(SETTINGS)
  const signUp = async () => (await withToken('/signup', newAddress(), { own })).path
  await signUp()
  const asked = [web.requests.length, dns.asked.length]
  expect(await signUp()).toBe('/onboarding')
  expect([web.requests.length, dns.asked.length]).toEqual(asked)
  Object.assign(issuer, { key: newKey(), kid: 'two' })
  travel(MINUTE)
  expect(await signUp()).toBe('/onboarding')
})

describe('an issuer whose keys have no kid', () => {
  async function start(count) {
    const own = await startApp(SETTINGS)
    const keys = Array.from({ length: count }, newKey)
    issuer.trouble['/keys'] = (to) =>
      sendJson(to, { keys: keys.map(({ publicKey }) => publicKey.export({ format: 'jwk' })) })
    const signUp = (key, { kid, claims } = {}) =>
      withToken('/signup', newAddress(), { own, statement: { key, claims, header: { kid } } })
    return { own, keys, signUp }
  }

  test('can sign with each of them, and nobody else can', async () => {
    const { own, keys, signUp } = await start(5)
    for (const key of keys) expect((await signUp(key)).path).toBe('/onboarding')
    expect((await signUp(keys[3], { kid: 'unpublished' })).path).toBe('/onboarding')
    await expectMailInstead(await signUp(newKey()), /signature/, own)
    await expectMailInstead(await signUp(keys[3], { claims: { iat: 1 } }), /iat/, own)
  })

  test('has only its first ten tried', async () => {
    const { own, keys, signUp } = await start(11)
    expect((await signUp(keys[9])).path).toBe('/onboarding')
    await expectMailInstead(await signUp(keys[10]), /signature/, own)
  })

  test.each([1, 5])('can replace one of %i, and forgeries cost it few requests', async (count) => {
    const { keys, signUp } = await start(count)
    await signUp(keys[0])
    keys[0] = newKey()
    travel(MINUTE)
    expect((await signUp(keys[0])).path).toBe('/onboarding')
    const asked = web.requests.length
    await signUp(newKey())
    expect(web.requests).toHaveLength(asked)
  })
})

describe('a token does no more than a code', () => {
  test('the authenticator is asked for, and a disabled account stays out', async () => {
    const { email, client } = await app.signUp()
    await turnOnAuthenticator(client)
    expect((await withToken('/magic-link', email)).path).toBe('/two-factor')
    await cli(['users', 'disable', email], app.env)
    expect((await withToken('/magic-link', email)).status).toBe(403)
  })

  test('an account that takes only passkeys gets the mail that says so', async () => {
    const { email, client } = await app.signUp()
    await newPasskey(app.url).add(client)
    await turnOnPasskeysOnly(client)
    await expectMailInstead(await withToken('/magic-link', email), /passkeys-only/)
  })

  test('where the mail would have no code, that mail is sent', async () => {
    const own = await startApp({ ...SETTINGS, SIGNUP: 'invite' })
    const [invited, stranger] = [newAddress(), newAddress()]
    await cli(['users', 'invite', invited], own.env)
    await expectMailInstead(await withToken('/signup', stranger, { own }), /not-invited/, own)
    await expectMailInstead(await withToken('/magic-link', invited, { own }), /no-account/, own)
    await (await withToken('/signup', invited, { own })).submit({ password: PASSWORD })
    await expectMailInstead(await withToken('/signup', invited, { own }), /account-exists/, own)
  })

  test('its session is weak, and while a link is open the mail goes out with that link', async () => {
    const { email } = await app.signUp()
    await turnOnAuthenticator((await withToken('/magic-link', email)).client)
    const link = await recoveryDriver(app).linkIn(email, /authenticator/i)
    await expectMailInstead(await withToken('/magic-link', email), /take-back/)
    expect(takeBackLinkIn(await app.mail(email))).toBe(link)
  })

  test('it does not change the address of an account', async () => {
    const [{ client }, email] = [await app.signUp(), newAddress()]
    const nonce = nonceOn(await client.get('/signup'))
    const emailToken = issuer.token({ email, aud: app.url, nonce })
    expect((await client.post('/account/email', { email, emailToken })).has('code')).toBe(true)
  })
})

test('without issuers no form has the field, and the header has its own setting', async () => {
  const own = await startApp({ ORIGIN_TRIAL_TOKEN: 'A2b+c/d==' })
  const page = await own.client().get('/signup')
  expect([page.has('emailToken'), page.headers.get('origin-trial')]).toEqual([false, 'A2b+c/d=='])
  expect((await app.client().get('/signup')).headers.has('origin-trial')).toBe(false)
})
