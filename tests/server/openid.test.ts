// Countersign as an OpenID provider: what a request may ask, and how a sign-in returns to the app.
import { request as rawRequest } from 'node:http'
import { json } from 'node:stream/consumers'
import { beforeAll, describe, expect, test } from 'vitest'
import { startApp, useApp } from '../support/app'
import { travel } from '../support/clock'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { authenticatorFrom, newPasskey, turnOnAuthenticator } from '../support/factors'
import { addClient, CALLBACK, leadsTo, settle, withPassword } from '../support/openid'
import { cli } from '../support/process'

const app = useApp()
let grafana
beforeAll(async () => void (grafana = await addClient(app)))

const BROWSER = { accept: 'text/html' }
const hrefOf = (page, text) =>
  page.dom
    .querySelectorAll('a')
    .find((link) => link.text === text)
    ?.getAttribute('href')
const click = (page, text) => page.client.get(hrefOf(page, text))

describe('discovery', () => {
  test('appears with the first client and goes with the last, without a restart', async () => {
    const own = await startApp()
    const status = async () => (await fetch(`${own.url}/.well-known/openid-configuration`)).status
    expect(await status()).toBe(404)
    const { id } = await addClient(own)
    expect(await status()).toBe(200)
    await cli(['clients', 'remove', id], own.env)
    expect(await status()).toBe(404)
  })

  test('offers the code flow alone, and no way to use the stored hash as a key', () => {
    expect(grafana.config.serverMetadata()).toMatchObject({
      issuer: app.url,
      response_types_supported: ['code'],
      grant_types_supported: ['authorization_code', 'refresh_token'],
      code_challenge_methods_supported: ['S256'],
      id_token_signing_alg_values_supported: ['RS256'],
      token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post', 'none'],
    })
  })

  test('names APP_URL, whatever host the request names', async () => {
    const APP_URL = 'https://auth.localhost'
    const own = await startApp({ APP_URL })
    await addClient(own)
    const headers = {
      host: 'evil.example',
      'x-forwarded-host': 'evil.example',
      'x-forwarded-proto': 'http',
    }
    const path = 'http://evil.example/.well-known/openid-configuration'
    const document = await new Promise((resolve) =>
      rawRequest(own.url, { path, headers }, (response) => resolve(json(response))).end(),
    )
    const urls = Object.values(document).filter((value) => /^http/.test(value))
    expect(urls.length).toBe(8)
    expect(new Set(urls.map((url) => new URL(url).origin))).toEqual(new Set([APP_URL]))
  })
})

describe('the ID token', () => {
  test('says who signed in, when and how, and so does userinfo', async () => {
    const { email, client } = await app.signUp({ name: '<b>李雷</b>' })
    await cli(['groups', 'add', 'staff', email], app.env)
    travel(120_000)
    const tokens = await grafana.signIn(client)
    const sub = (await client.user()).id
    const person = { sub, email, email_verified: true, name: '<b>李雷</b>', groups: ['staff'] }
    const claims = tokens.claims()
    expect(claims).toMatchObject({ ...person, iss: app.url, aud: grafana.id, amr: ['email'] })
    expect(claims.iat - claims.auth_time).toBeGreaterThanOrEqual(120)
    expect(await (await grafana.userinfo(tokens.access_token)).json()).toEqual({
      ...person,
      preferred_username: expect.stringMatching(`^${email.split('@')[0]}-\\d{4}$`),
    })
    expect(tokens.refresh_token).toBeUndefined()
  })

  test('holds no more than the scope asks for', async () => {
    const { client } = await app.signUp({ name: 'Ada' })
    const claims = (await grafana.signIn(client, { scope: 'openid unknown' })).claims()
    expect(Object.keys(claims).sort().join()).toBe('amr,aud,auth_time,exp,iat,iss,nonce,sid,sub')
  })

  test('names each way in', async () => {
    const { email, client } = await app.signUp()
    const amr = async (page) => (await grafana.signIn((await page).client)).claims().amr
    expect(await amr(app.logIn(email))).toEqual(['pwd'])
    const passkey = newPasskey(app.url)
    await passkey.add(client)
    expect(await amr(passkey.signIn(app.client()))).toEqual(['pop', 'mfa'])
    const { codeAt } = await turnOnAuthenticator(client)
    const asked = await app.logIn(email)
    expect(await amr(asked.submit({ code: codeAt(1) }))).toEqual(['pwd', 'otp', 'mfa'])
  })
})

describe('back at the app', () => {
  const begin = async (parameters, browser = app.client(BROWSER), client = grafana) => {
    const request = await client.request(parameters)
    return { ...request, page: await browser.get(request.url) }
  }
  const emailIn = async (tokens) => (await tokens).claims().email

  test('after a password, by a page that our form-action policy cannot block', async () => {
    const { email } = await app.signUp()
    const { page, finish } = await begin()
    const onward = await withPassword(page, email)
    expect([onward.status, leadsTo(onward).pathname]).toEqual([200, '/oidc/auth'])
    expect(await emailIn(finish(onward))).toBe(email)
    expect([...page.client.cookies.keys()]).toEqual(['countersign_browser', 'countersign_session'])
  })

  test('after a signup', async () => {
    const { page, finish } = await begin()
    const email = newAddress()
    const asked = await app.ask(hrefOf(page, 'Sign up'), email, page.client)
    const onboarding = await asked.page.submit({ code: asked.code })
    expect(await emailIn(finish(onboarding.submit({ password: PASSWORD })))).toBe(email)
  })

  test('after a reset and the authenticator', async () => {
    const { email, client } = await app.signUp()
    const { codeAt } = await turnOnAuthenticator(client)
    const { page, finish } = await begin()
    const { link } = await app.ask(hrefOf(page, 'Forgot it?'), email, page.client)
    const second = await page.client.fill(link, { password: NEW_PASSWORD })
    expect(await emailIn(finish(second.submit({ code: codeAt(1) })))).toBe(email)
  })

  test("with the app's name on every page on the way, as text", async () => {
    const client = await addClient(app)
    await cli(['clients', 'update', client.id, '--name', '<b>R&D</b>'], app.env)
    const account = await app.signUp()
    await turnOnAuthenticator(account.client)
    const { page: login } = await begin({}, undefined, client)
    const pages = [login]
    for (const text of ['Sign up', 'Forgot it?', 'Email me a sign-in link'])
      pages.push(await click(login, text))
    const { page, link, code } = await app.ask(hrefOf(login, 'Forgot it?'), account.email)
    pages.push(page, await app.client().get(link), await page.submit({ code }))
    pages.push(await pages.at(-1).submit({ password: NEW_PASSWORD }))
    for (const { text } of pages) expect(text).toContain('To continue to <b>R&D</b>')
    expect((await app.client().get('/login')).text).not.toContain('To continue')
  })

  test('after a link on another device, which signs nobody in on the first', async () => {
    const { email } = await app.signUp()
    const { page, finish } = await begin()
    const { link } = await app.ask(hrefOf(page, 'Email me a sign-in link'), email, page.client)
    expect(await emailIn(finish(app.client(BROWSER).fill(link, { email })))).toBe(email)
    expect(await grafana.silently(page.client)).toBe('login_required')
  })

  test('with a login URI, another device starts again there, and the same one does not', async () => {
    const client = await addClient(app, ['--login-uri', 'https://app.example.com/login?via=sso'])
    const { email } = await app.signUp()
    const { page, finish } = await begin({}, undefined, client)
    const { link } = await app.ask(hrefOf(page, 'Email me a sign-in link'), email, page.client)
    const phone = await settle(app.client(BROWSER).fill(link, { email }))
    expect(leadsTo(phone).href).toBe(
      `https://app.example.com/login?via=sso&iss=${encodeURIComponent(app.url)}`,
    )
    expect(await emailIn(client.signIn(phone.client))).toBe(email)
    expect(await emailIn(finish(withPassword(page, email)))).toBe(email)
  })

  test('after setting up a required second factor, and not before', async () => {
    const own = await startApp()
    const client = await addClient(own)
    const { email, client: browser } = await own.signUp()
    await own.restart({ REQUIRE_SECOND_FACTOR: 'all' })
    expect(await client.silently(browser)).toBe('login_required')
    const { page, finish } = await begin({}, browser, client)
    expect(page.path).toBe('/second-factor')
    const setup = await click(page, 'Set up an authenticator app')
    const codes = await setup.submit({ code: authenticatorFrom(setup)() })
    const tokens = await finish(click(codes, 'I have saved them'))
    expect(tokens.claims()).toMatchObject({ email, amr: ['email', 'mfa'] })
  })

  test('two requests in two tabs both return, with a state of any characters', async () => {
    const { email } = await app.signUp()
    const browser = app.client(BROWSER)
    const state = 'a b+c&d=%00é/"<\0'
    const [first, second] = [await begin({}, browser), await begin({ state }, browser)]
    const other = await settle(withPassword(second.page, email))
    expect(leadsTo(other).searchParams.get('state')).toBe(state)
    expect(await emailIn(first.finish(withPassword(first.page, email)))).toBe(email)
  })

  test.each([{ prompt: 'login' }, { max_age: '0' }, { max_age: '60' }])(
    '%o takes a new sign-in, and the request alone does not stand in for it',
    async (parameters) => {
      const { email, client } = await app.signUp()
      travel(61_000)
      const { page, finish } = await begin(parameters, client)
      expect(page.path).toBe('/login')
      expect(page.text).not.toContain('already signed in')
      expect((await client.get(page.url.searchParams.get('redirectTo'))).path).toBe('/login')
      const claims = (await finish(withPassword(page, email))).claims()
      expect(claims.iat - claims.auth_time).toBeLessThan(30)
    },
  )

  test('a finished prompt=login does not vouch for the next', async () => {
    const { email, client } = await app.signUp()
    const { page } = await begin({ prompt: 'login' }, client)
    const resume = new URL(page.url.searchParams.get('redirectTo'), app.url).searchParams
    await withPassword(page, email)
    travel(1000)
    const next = await begin({ prompt: 'login', resume: resume.get('resume') }, client)
    expect(next.page.path).toBe('/login')
  })

  test('a session within max_age, or prompt=consent, shows no page', async () => {
    const { email, client } = await app.signUp()
    expect(await emailIn(grafana.signIn(client, { max_age: '600', prompt: 'consent' }))).toBe(email)
    travel(61_000)
    expect(await grafana.silently(client, { max_age: '60' })).toBe('login_required')
  })

  test('prompt=select_account offers the present account, and prompt=create the signup', async () => {
    const { email, client } = await app.signUp()
    const { page, finish } = await begin({ prompt: 'select_account' }, client)
    expect(await emailIn(finish(click(page, 'Continue')))).toBe(email)
    expect((await begin({ prompt: 'create' })).page.path).toBe('/signup')
  })

  test('login_hint fills in the address, and ui_locales chooses the language', async () => {
    const { page } = await begin({ login_hint: 'Ada+x@example.com', ui_locales: 'tlh fr-CA de' })
    expect(page.dom.querySelector('[name=email]').getAttribute('value')).toBe('ada+x@example.com')
    expect(page.dom.querySelector('html').getAttribute('lang')).toBe('fr')
    const { client } = await app.signUp()
    const other = await begin({ login_hint: 'ada@example.com' }, client)
    expect(other.page.text).toContain('or use another account')
  })

  test('id_token_hint gets that account or an error', async () => {
    const [ada, eve] = [await app.signUp(), await app.signUp()]
    const id_token_hint = (await grafana.signIn(ada.client)).id_token
    expect(await grafana.silently(ada.client, { id_token_hint })).toBe('code')
    expect(await grafana.silently(eve.client, { id_token_hint })).toBe('login_required')
    const { page, finish } = await begin({ id_token_hint }, eve.client)
    await expect(finish(withPassword(page, eve.email))).rejects.toMatchObject({
      error: 'login_required',
    })
  })

  test('a request may be posted, and answered by a post', async () => {
    const { client } = await app.signUp()
    const { url } = await grafana.request({ response_mode: 'form_post' })
    const page = await client.post('/oidc/auth', new URL(url).searchParams, {
      headers: { origin: 'https://app.example.com' },
    })
    expect(page.dom.querySelector('form').getAttribute('action')).toBe(CALLBACK)
    expect(page.has('code')).toBe(true)
    expect(page.headers.get('content-security-policy')).not.toContain('form-action')
  })

  test('someone outside the group is told so, and can go back or switch', async () => {
    const staff = await addClient(app, ['--group', 'ops,finance'])
    const [member, outsider] = [await app.signUp(), await app.signUp()]
    await cli(['groups', 'add', 'ops', member.email], app.env)
    const { page, finish } = await begin({}, outsider.client, staff)
    expect([page.status, page.headers.get('location')]).toEqual([403, null])
    expect(page.text).toContain(`only for members of ops or finance, and ${outsider.email} is not`)
    await expect(finish(click(page, 'Back to Grafana'))).rejects.toMatchObject({
      error: 'access_denied',
    })
    const login = click(page, 'Use another account')
    expect(await emailIn(finish(withPassword(login, member.email)))).toBe(member.email)
  })
})

describe('a request is refused', () => {
  test.each([
    [{ redirect_uri: `${CALLBACK}/` }, 'invalid_redirect_uri'],
    [{ redirect_uri: `${CALLBACK}?next=1` }, 'invalid_redirect_uri'],
    [{ redirect_uri: 'https://app.example.com:8443/callback' }, 'invalid_redirect_uri'],
    [{ redirect_uri: 'https://APP.example.com/callback' }, 'invalid_redirect_uri'],
    [{ redirect_uri: 'https://evil.example/', response_type: 'token' }, 'invalid_redirect_uri'],
    [{ redirect_uri: undefined }, 'redirect_uri'],
    [{ client_id: '<script>\0' }, 'invalid_client'],
  ])('on our own page for %o', async (parameters, error) => {
    const { client } = await app.signUp()
    const page = await client.get((await grafana.request(parameters)).url)
    expect([page.status, leadsTo(page)]).toEqual([400, undefined])
    expect(page.text).toMatch(new RegExp(`The app that sent you here[^]*${error}`))
    expect(page.html).not.toMatch(/<script|googleapis/)
  })

  test.each([
    [{ response_type: 'id_token' }, 'unsupported_response_type'],
    [{ response_type: 'code id_token' }, 'unsupported_response_type'],
    [{ code_challenge_method: 'plain' }, 'invalid_request'],
    [{ scope: 'email', nonce: undefined }, 'invalid_scope'],
    [{ nonce: 'n'.repeat(7000) }, 'invalid_request'],
  ])('at the app (%#)', async (parameters, error) => {
    const { client } = await app.signUp()
    const { href } = leadsTo(await client.get((await grafana.request(parameters)).url))
    expect(href).toMatch(new RegExp(`^${CALLBACK}[?#]error=${error}&`))
  })
})

describe('a public client', () => {
  const NO_PKCE = { code_challenge: undefined, code_challenge_method: undefined }

  test('must use PKCE, which a confidential one may leave out', async () => {
    const spa = await addClient(app, ['--public'])
    const { client } = await app.signUp()
    expect(await spa.silently(client, NO_PKCE)).toBe('invalid_request')
    expect((await grafana.signIn(client, NO_PKCE)).id_token).toBeTruthy()
    for (const who of [spa, grafana]) {
      const { url, grant } = await who.request()
      const fields = { ...grant(leadsTo(await client.get(url))), code_verifier: 'v'.repeat(43) }
      expect((await who.post('token', fields)).error).toBe('invalid_grant')
    }
  })

  test('gets CORS for its own origins only, and a confidential one for none', async () => {
    const spa = await addClient(app, ['--public'])
    const { client } = await app.signUp()
    const allowed = async (who, origin) => {
      const { url, grant } = await who.request()
      const token = await who.post('token', grant(leadsTo(await client.get(url))), {
        headers: { origin },
      })
      const userinfo = await who.userinfo((await who.signIn(client)).access_token, { origin })
      return [token, userinfo].map(({ headers }) => headers.get('access-control-allow-origin'))
    }
    const own = 'https://app.example.com'
    expect(await allowed(spa, own)).toEqual([own, own])
    expect(await allowed(spa, 'https://evil.example')).toEqual([null, null])
    expect(await allowed(grafana, own)).toEqual([null, null])
  })

  test.each([
    ['--public', 'http://127.0.0.1/cb', 'http://127.0.0.1:50123/cb', true],
    ['--public', 'http://[::1]:80/cb', 'http://[::1]:50123/cb', true],
    ['--public', 'http://localhost/cb', 'http://localhost:50123/cb', true],
    ['--public', 'com.example.app:/cb', 'com.example.app:/cb', true],
    ['--public', 'http://127.0.0.1/cb', 'http://127.0.0.1:50123/other', false],
    ['--public', 'http://127.0.0.1/cb', 'http://127.0.0.1:1@evil.example/cb', false],
    ['--public', 'http://localhost:5173/cb', 'http://localhost:50123/cb', false],
    ['--json', 'http://127.0.0.1:8000/cb', 'http://127.0.0.1:50123/cb', false],
  ])('%s with %s may return to %s: %s', async (flag, registered, redirect_uri, expected) => {
    const native = await addClient(app, [flag], registered)
    const page = await app.client().get((await native.request({ redirect_uri })).url)
    expect(page.path).toBe(expected ? '/login' : '/oidc/auth')
  })
})

describe('our session is the only one', () => {
  test('sign-out ends silent sign-in, and the next account is the one that apps get', async () => {
    const [ada, eve] = [await app.signUp(), await app.signUp()]
    const stolen = ada.client.clone()
    expect(await grafana.silently(ada.client)).toBe('code')
    await ada.client.post('/logout')
    for (const browser of [ada.client, stolen])
      expect(await grafana.silently(browser)).toBe('login_required')
    for (const { email } of [eve, ada]) {
      await app.logIn(email, PASSWORD, ada.client)
      expect((await grafana.signIn(ada.client, { prompt: 'none' })).claims().email).toBe(email)
    }
  })

  const logout = (query) => `/oidc/logout?${new URLSearchParams(query)}`
  const back = { post_logout_redirect_uri: 'https://app.example.com/', state: 'a&b' }

  test("an app signs out at once with this session's ID token", async () => {
    const { client } = await app.signUp()
    const id_token_hint = (await grafana.signIn(client)).id_token
    for (let time = 0; time < 2; time++) {
      const page = await client.get(logout({ id_token_hint, ...back }))
      expect(leadsTo(page).href).toBe('https://app.example.com/?state=a%26b')
      expect(await client.user()).toBe(null)
    }
    expect((await client.get(logout({}))).text).toContain('You are signed out')
  })

  test("with no ID token, or another's, the person is asked first", async () => {
    const id_token_hint = (await grafana.signIn((await app.signUp()).client)).id_token
    for (const query of [{ client_id: grafana.id }, { id_token_hint }]) {
      const { client } = await app.signUp({ client: app.client(BROWSER) })
      const page = await client.get(logout({ ...query, ...back }))
      expect([page.path, hrefOf(page, 'Stay signed in')]).toEqual(['/logout', '/account'])
      expect(await client.user()).not.toBe(null)
      const done = await settle(page.submit())
      expect(leadsTo(done).href).toBe('https://app.example.com/?state=a%26b')
      expect(await client.user()).toBe(null)
    }
  })

  test('a sign-out returns to no place that is not registered', async () => {
    const post_logout_redirect_uri = 'https://evil.example/'
    for (const query of [{ client_id: grafana.id }, {}]) {
      const page = await app.client().get(logout({ ...query, post_logout_redirect_uri }))
      expect(leadsTo(page)).toBeUndefined()
    }
  })
})
