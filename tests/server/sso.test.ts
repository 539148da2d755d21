// Signing in with an identity provider, against stand-ins.
import { afterAll, afterEach, describe, expect, test } from 'vitest'
import { MINUTE } from '~/base/time'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { gitHubUser, gmailUser, microsoftUser, startProviders } from '../support/identity-providers'
import { freePort } from '../support/net'
import { addClient, leadsTo, withPassword } from '../support/openid'
import { cli } from '../support/process'
import { recoveryDriver } from '../support/recovery'

const providers = await startProviders()
const app = useApp(providers.settings)
const recovery = recoveryDriver(app)
afterEach(() => void (providers.trouble = undefined))
afterAll(providers.close)

const signIn = (id, person, path) => providers.signIn(app.client(), id, person, path)
const whoIs = async (page) => (await page).client.user()
const accountsAt = (email, own = app) => own.read((tx) => tx.user.count({ where: { email } }))

/** An account of ours, and a Google account at another address that is linked to it. */
async function linkedAccount() {
  const [account, person] = [await app.signUp(), gmailUser()]
  await providers.link(account.client, 'google', person)
  return { ...account, person, id: (await account.client.user()).id }
}

test('a provider has a button and routes only once it is set', async () => {
  const buttons = async (own, path) =>
    (await own.client().get(path)).text.match(/Continue with \w+/g)
  const all = ['Google', 'GitHub', 'Microsoft', 'Acme'].map((name) => `Continue with ${name}`)
  for (const path of ['/login', '/signup']) expect(await buttons(app, path)).toEqual(all)
  const plain = await startApp()
  expect(await buttons(plain, '/login')).toBe(null)
  const { client } = await plain.signUp()
  expect((await client.get('/account')).text).not.toContain('Linked accounts')
  expect((await client.post('/sso/google')).status).toBe(404)
  expect((await client.get('/sso/google/callback?code=a&state=b')).status).toBe(404)
})

test('a link to a provider starts nothing: it takes the button', async () => {
  const page = await app.client().get('/sso/google')
  expect([page.status, leadsTo(page)]).toEqual([200, undefined])
  expect(leadsTo(await page.submit({ intent: 'google' })).origin).toBe(providers.url)
})

test('each request has a state, a nonce and a PKCE challenge of its own', async () => {
  for (const id of ['google', 'microsoft', 'oidc', 'github'])
    await providers.visit(app.client().get('/login'), id)
  const sent = providers.requests.slice(-4)
  const values = sent.flatMap(({ state, nonce, code_challenge }) => [state, nonce, code_challenge])
  // GitHub issues no ID token to carry a nonce.
  expect(new Set(values.filter((value) => value?.length >= 32)).size).toBe(11)
  expect(sent[3]).toMatchObject({
    scope: 'user:email',
    code_challenge_method: 'S256',
    redirect_uri: `${app.url}/sso/github/callback`,
  })
})

describe('an address that the provider runs', () => {
  test.each([
    ['at Gmail', () => gmailUser()],
    ['of a Workspace', () => gmailUser({ email: newAddress(), hd: 'example.com' })],
  ])('%s makes an account at once, and returns to redirectTo', async (_, make) => {
    const person = make()
    const page = await signIn('google', person, '/signup?redirectTo=/account/name?a=b%2Bc')
    expect(page.url.pathname + page.url.search).toBe('/account/name?a=b+c')
    expect(await whoIs(page)).toMatchObject({ email: person.email, name: 'Ada' })
    expect(await app.mails(person.email)).toEqual([])
  })

  test("another provider's counts for the domains that the operator names", async () => {
    const own = await startApp({ ...providers.settings, OIDC_EMAIL_DOMAINS: 'example.org' })
    const pathFor = async (more) =>
      (await providers.signIn(own.client(), 'oidc', gmailUser(more))).path
    expect(await pathFor({ email: newAddress('example.org') })).toBe('/account')
    expect(await pathFor({ email: newAddress('example.org'), email_verified: false })).toMatch(
      '/verify/',
    )
    expect(await pathFor({ email: newAddress('example.com') })).toMatch('/verify/')
  })

  test('that has an account is linked only once its owner has signed in and agreed', async () => {
    const person = gmailUser()
    const { email } = await app.signUp({ email: person.email })
    const page = await signIn('google', person, '/login?redirectTo=/account/name')
    expect([page.status, await whoIs(page)]).toEqual([409, null])
    const login = page.client.get(page.dom.querySelector('.card a').getAttribute('href'))
    const question = await withPassword(login, email)
    expect(question.text).toContain(`The Google account ${email} will be able to sign in here`)
    expect(await whoIs(signIn('google', person))).toBe(null)

    const stranger = (await app.signUp()).client
    const id = question.dom.querySelector('[name=id]').getAttribute('value')
    expect((await stranger.post('/sso/link', { id })).status).toBe(404)
    expect((await question.submit()).path).toBe('/account/name')
    expect((await whoIs(signIn('google', person))).email).toBe(email)
  })

  test('of an account that can still be restored gets the mail that says so', async () => {
    const person = gmailUser()
    const { email } = await app.signUp({ email: person.email })
    await (await app.logIn(email)).client.fill('/account/delete', { email })
    expect((await signIn('google', person)).has('code')).toBe(true)
    expect((await app.mail(email)).text).toContain('Take your account back')
  })
})

describe('any other address', () => {
  const claims = {
    'at Google, without hd': (email) => ['google', gmailUser({ email })],
    'at Google, not verified': (email) => [
      'google',
      gmailUser({ email, hd: 'example.com', email_verified: 'false' }),
    ],
    'at GitHub': (email) => ['github', gitHubUser(email)],
    'at Microsoft': (email) => ['microsoft', microsoftUser(email, { email_verified: true })],
    'at another provider': (email) => ['oidc', gmailUser({ email, hd: 'example.com' })],
  }

  test.each(Object.keys(claims))(
    '%s takes our code before an account exists, once',
    async (name) => {
      const email = newAddress()
      const claim = claims[name](email.toUpperCase())
      const page = await signIn(...claim, '/login?redirectTo=/account/name')
      expect(page.text).toContain('Confirm once that it is yours')
      expect([await whoIs(page), await accountsAt(email)]).toEqual([null, 0])
      const done = await page.submit({ code: (await app.mail(email, /sign-up code/)).code })
      expect([done.path, (await whoIs(done)).email]).toEqual(['/account/name', email])
      expect(await whoIs(signIn(...claim))).toEqual(await whoIs(done))
    },
  )

  test('gets the same page with an account as without, and its code leads to the question', async () => {
    const { email, client } = await app.signUp()
    const { codeAt } = await turnOnAuthenticator(client)
    const [person, unknown] = [gitHubUser(email), newAddress()]
    const pages = [await signIn('github', person), await signIn('github', gitHubUser(unknown))]
    const shape = ({ status, text }) => [status, text.replace(/\S+@\S+|Sen\S+|\d/g, '')]
    expect(shape(pages[0])).toEqual(shape(pages[1]))

    const second = await pages[0].submit({ code: (await app.mail(email, /sign-in code/)).code })
    const question = await second.submit({ code: codeAt(1) })
    expect((await question.submit()).text).toContain('The account is linked')
  })

  test.each(['new', 'existing'])(
    'claimed by a stranger gives them no way into the %s account, though its owner opens our link',
    async (kind) => {
      const email = kind === 'new' ? newAddress() : (await app.signUp()).email
      const stranger = microsoftUser(email)
      const waiting = await signIn('microsoft', stranger)
      const owner = await app.client().fill((await app.mail(email)).link, { email })
      expect(owner.text).toContain('No account is waiting to be linked')
      expect((await whoIs(owner)).email).toBe(email)
      expect((await waiting.client.get('/sso/link')).path).toBe('/login')
      expect(await whoIs(signIn('microsoft', stranger))).toBe(null)
    },
  )

  test("GitHub's primary address is found on any page, and an unverified one is not used", async () => {
    const email = newAddress()
    const entry = (address, more) => ({ email: address, primary: false, verified: true, ...more })
    const others = Array.from({ length: 130 }, () => entry(newAddress()))
    const emails = [...others, entry(email, { primary: true })]
    expect((await signIn('github', gitHubUser('', { emails }))).text).toContain(email)
    const unusable = [
      entry(newAddress(), { primary: true, verified: false }),
      entry('1+ada@users.noreply.github.com'),
    ]
    const page = await signIn('github', gitHubUser('', { emails: unusable }))
    expect(page.text).toContain('GitHub did not give us an email address')
  })
})

describe('an identity is the issuer with the subject', () => {
  test('it signs in after its address has changed, and its old address signs nobody in', async () => {
    const { person, id } = await linkedAccount()
    expect((await whoIs(signIn('google', { ...person, email: undefined }))).id).toBe(id)
    const successor = gmailUser({ email: person.email })
    expect((await whoIs(signIn('google', successor))).id).not.toBe(id)
  })

  test('another provider cannot pose as it', async () => {
    const { person } = await linkedAccount()
    expect(await whoIs(signIn('oidc', person))).toBe(null)
    expect((await signIn('oidc', { ...person, iss: `${providers.url}/google` })).status).toBe(502)
    const browser = app.client()
    const callback = await providers.visit(browser.get('/login'), 'oidc', person)
    expect((await browser.get(callback.replace('/oidc/', '/google/'))).status).toBe(410)
  })

  test("Microsoft's is the tenant with the object id, and GitHub's the number", async () => {
    const { email, client } = await app.signUp()
    const [worker, coder] = [microsoftUser(email), gitHubUser(email)]
    await providers.link(client, 'microsoft', worker)
    await providers.link(client, 'github', coder)
    expect((await whoIs(signIn('microsoft', { ...worker, sub: 'new' }))).email).toBe(email)
    expect(await whoIs(signIn('microsoft', { ...worker, tid: 'another' }))).toBe(null)
    expect((await whoIs(signIn('github', { ...coder, login: 'renamed' }))).email).toBe(email)
    expect(await whoIs(signIn('github', { ...coder, id: 1 }))).toBe(null)
  })

  test('MICROSOFT_TENANT keeps other tenants out', async () => {
    const own = await startApp({ ...providers.settings, MICROSOFT_TENANT: 'ours' })
    const status = async (tid) =>
      (await providers.signIn(own.client(), 'microsoft', microsoftUser(newAddress(), { tid })))
        .status
    expect([await status('ours'), await status('theirs')]).toEqual([200, 502])
  })

  test.each([
    ['signed by another key', {}, 'other key'],
    ['not signed', {}, 'unsigned'],
    ['for another client', { aud: 'another' }],
    ['for another request', { nonce: 'another' }],
    ['without a nonce', { nonce: undefined }],
    ['expired', { exp: 1 }],
  ])('an ID token that is %s signs nobody in', async (_, claims, trouble) => {
    const { person } = await linkedAccount()
    providers.trouble = trouble
    const page = await signIn('google', { ...person, ...claims })
    expect([page.status, await whoIs(page)]).toEqual([502, null])
    expect(app.log.join()).not.toMatch(/eyJ|at-[0-9a-f]{8}-|stand-in_secret/)
  })
})

describe('the rules for joining', () => {
  test.each([
    [{ SIGNUP: 'closed' }, 'Sign-up is closed'],
    [{ SIGNUP: 'invite' }, 'takes an invitation'],
    [{ ALLOWED_EMAIL_DOMAINS: 'example.org' }, 'Only addresses at example.org'],
  ])('%o lets no provider make an account', async (settings, words) => {
    const own = await startApp({ ...providers.settings, ...settings })
    const [person, email] = [gmailUser(), newAddress()]
    expect((await providers.signIn(own.client(), 'google', person)).text).toContain(words)
    const page = await providers.signIn(own.client(), 'github', gitHubUser(email))
    if (settings.SIGNUP) expect((await own.mail(email, /./)).code).toBeUndefined()
    else expect(page.text).toContain(words)
    expect([await accountsAt(person.email, own), await accountsAt(email, own)]).toEqual([0, 0])
  })

  test('an invitation can be taken up through one, and closing signup stops a code in flight', async () => {
    const own = await startApp({ ...providers.settings, SIGNUP: 'invite' })
    const [person, email] = [gmailUser(), newAddress()]
    for (const address of [person.email, email]) await cli(['users', 'invite', address], own.env)
    expect((await providers.signIn(own.client(), 'google', person)).path).toBe('/account')
    const page = await providers.signIn(own.client(), 'github', gitHubUser(email))
    const { code } = await own.mail(email)
    await own.restart({ SIGNUP: 'closed' })
    expect((await page.submit({ code })).text).toContain('Sign-up is closed')
  })
})

describe('linking', () => {
  test('takes a recent proof, and the same account on the way back', async () => {
    const [{ client }, other, person] = [await app.signUp(), await app.signUp(), gmailUser()]
    const callback = await providers.visit(client.get('/account/linked'), 'google', person)
    await app.logIn(other.email, PASSWORD, client)
    expect((await client.get(callback)).text).toContain('another account')
    travel(11 * MINUTE)
    for (const intent of ['google', 'unlink'])
      expect((await client.post('/account/linked', { intent })).path).toBe('/account/confirm')
  })

  test("cannot take another account's identity, nor unlink it", async () => {
    const [{ person, id, client: owner }, { client }] = [await linkedAccount(), await app.signUp()]
    expect((await providers.link(client, 'google', person)).text).toContain('linked to another')
    const row = (await owner.get('/account/linked')).dom.querySelector('[name=id]')
    await client.post('/account/linked', { intent: 'unlink', id: row.getAttribute('value') })
    expect((await whoIs(signIn('google', person))).id).toBe(id)
  })

  test('is announced, and so is unlinking, which ends that way in', async () => {
    const { email, client, person } = await linkedAccount()
    const notice = await app.mail(email, /account was linked/)
    expect(notice.text).toContain(`Google account “${person.email}”`)
    expect(notice.text).not.toContain('/link/')
    await client.fill('/account/linked', { intent: 'unlink' })
    await app.mail(email, /account was unlinked/)
    expect((await whoIs(signIn('google', person))).email).toBe(person.email)
  })

  test("a take-back undoes a thief's link, and restores the owner's", async () => {
    const { email, person, id } = await linkedAccount()
    await app.mail(email, /was linked/)
    const [thief, theirs] = [(await app.logIn(email)).client, gitHubUser(newAddress())]
    await providers.link(thief, 'github', theirs)
    await thief.fill('/account/linked', { intent: 'unlink' })
    expect((await whoIs(signIn('github', theirs))).id).toBe(id)
    const page = await recovery.useLink(await recovery.linkIn(email, /was linked/))
    expect(page.text).toMatch(/These still sign in[^]*Google/)
    expect(await whoIs(signIn('github', theirs))).toBe(null)
    expect((await whoIs(signIn('google', person))).id).toBe(id)
  })

  test('a link made while a take-back is open does not outlast it', async () => {
    const { email, owner, thief, id } = await recovery.leakedAccount()
    await newPasskey(app.url).add(thief)
    const person = gmailUser()
    await providers.link(owner, 'google', person)
    await recovery.useLink(await recovery.linkIn(email, /passkey was added/))
    expect((await whoIs(signIn('google', person))).id).not.toBe(id)
  })

  test('a provider alone makes a weak session, whose deletion of the account can be undone', async () => {
    const person = gmailUser()
    await signIn('google', person)
    const { client } = await signIn('google', person)
    const { id, email } = await client.user()
    await client.fill('/account/delete', { email })
    expect(await whoIs(signIn('google', person))).toBe(null)
    await recovery.useLink(await recovery.linkIn(email, /deleted/))
    expect((await whoIs(signIn('google', person))).id).toBe(id)
  })

  test('a reset shows what is linked, and a recovery unlinks it', async () => {
    const { email, person } = await linkedAccount()
    const { link } = await app.ask('/forgot-password?redirectTo=/account/name', email)
    const page = await app.client().fill(link, { password: NEW_PASSWORD })
    expect(page.text).toMatch(new RegExp(`These still sign in[^]*${person.email}`))
    expect((await app.mail(email, /password was changed/)).text).toContain('still sign in')
    await cli(['users', 'recover', email], app.env)
    expect((await whoIs(signIn('google', person))).email).not.toBe(email)
  })
})

describe('a page says what went wrong, and offers another way in', () => {
  const FROM = '/login?redirectTo=/account/name'
  function expectPage(page, status, words, redirectTo = '/account/name') {
    expect(page).toMatchObject({ status, text: expect.stringContaining(words) })
    const other = page.dom.querySelectorAll('a').find(({ text }) => text === 'Sign in another way')
    const { pathname, searchParams } = new URL(other.getAttribute('href'), app.url)
    expect([pathname, searchParams.get('redirectTo')]).toEqual(['/login', redirectTo])
  }

  describe.each([
    ['google', 'Google', gmailUser],
    ['github', 'GitHub', () => gitHubUser(newAddress())],
  ])('at %s', (id, name, newPerson) => {
    test.each([
      ['cancel', 400, `${name} did not get the permission`],
      ['old code', 410, 'took too long, was already used'],
    ])('%s', async (trouble, status, words) => {
      providers.trouble = trouble
      expectPage(await signIn(id, newPerson(), FROM), status, words)
    })

    test('down on the way back', async () => {
      const browser = app.client()
      const callback = await providers.visit(browser.get(FROM), id, newPerson())
      providers.trouble = 'down'
      expectPage(await browser.get(callback), 503, `cannot reach ${name}`)
    })

    test('a wrong secret, which the log names', async () => {
      const own = await startApp({
        ...providers.settings,
        [`${id.toUpperCase()}_CLIENT_SECRET`]: 'x',
      })
      const page = await providers.signIn(own.client(), id, newPerson(), FROM)
      expectPage(page, 502, `could not accept the answer from ${name}`)
      expect(own.log.join()).toMatch(/invalid_client|incorrect_client_credentials/)
    })
  })

  test('a provider that is down at the start, which stops neither the server nor other ways in', async () => {
    const OIDC_ISSUER = `http://127.0.0.1:${await freePort()}`
    const own = await startApp({ ...providers.settings, OIDC_ISSUER })
    expectPage(await own.client().fill(FROM, { intent: 'oidc' }), 503, 'cannot reach Acme')
    await own.signUp()
    const { code, stdout } = await cli(['doctor'], own.env)
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/sso\/google\/callback[^]*Acme: .*No answer/),
    ])
  })

  test("a callback that is used twice, old, or another browser's", async () => {
    const browser = app.client()
    const visit = () => providers.visit(browser.get('/login'), 'google', gmailUser())
    const [first, second] = [await visit(), await visit()]
    const victim = await app.client().get(first)
    expectPage(victim, 410, 'began in another browser', null)
    expect(await whoIs(victim)).toBe(null)
    const twice = await Promise.all([1, 2].map(() => browser.clone().get(first)))
    expect(twice.map(({ status }) => status).sort()).toEqual([200, 410])
    travel(31 * MINUTE)
    expectPage(await browser.get(second), 410, 'took too long', null)
  })

  test.each([undefined, '', 'not an address', 42])(
    'the address %o, after which it can be linked',
    async (email) => {
      const person = gmailUser({ email, name: 'x'.repeat(500) })
      const page = await signIn('google', person)
      expectPage(page, 400, 'Google did not give us an email address', '/sso/link')
      const own = newAddress()
      const { link } = await app.ask('/signup?redirectTo=/sso/link', own, page.client)
      await (await page.client.fill(link, { password: PASSWORD })).submit()
      expect((await whoIs(signIn('google', person))).email).toBe(own)
    },
  )
})

test('a sign-in for one of our own clients can go through a provider, and says so in amr', async () => {
  const grafana = await addClient(app)
  const { person, client } = await linkedAccount()
  async function amr(after = (page) => page) {
    const { url, finish } = await grafana.request()
    const page = await after(await signIn('google', person, url))
    return (await finish(page)).claims().amr
  }
  expect(await amr()).toEqual(['fed'])
  const { codeAt } = await turnOnAuthenticator(client)
  expect(await amr((page) => page.submit({ code: codeAt(1) }))).toEqual(['fed', 'otp', 'mfa'])
})
