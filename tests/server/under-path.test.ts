// APP_URL with a path. The rest of the origin belongs to a host app.
import { describe, expect, onTestFinished, test } from 'vitest'
import { routes } from '../../build/server/index.js'
import { newAdmin } from '../support/admin'
import { newKey } from '../support/api'
import { startApp, underPath } from '../support/app'
import { challengeIn, newDevice } from '../support/bound-device'
import { FIELDS, GIVEN, lastStep, send, useConfigs } from '../support/config'
import { newAddress, PASSWORD } from '../support/driver'
import { authenticatorFrom, newPasskey } from '../support/factors'
import { startProviders } from '../support/identity-providers'
import { addClient, leadsTo } from '../support/openid'
import { themeDir } from '../support/theme'
import { tour, tourSettings } from '../support/tour'

const PATH = '/id/auth'
const SVG = '<svg xmlns="http://www.w3.org/2000/svg"/>'
const configFor = useConfigs()

async function start(settings, path = PATH) {
  const app = await startApp({ ...settings, ...(await underPath(path)) })
  return Object.assign(app, { origin: new URL(app.url).origin })
}

const to = (redirectTo) => `?${new URLSearchParams({ redirectTo })}`
const hrefOf = (page, selector) => page.dom.querySelector(selector).getAttribute('href')

describe('nothing of ours leaves the path', () => {
  const ATTRIBUTES = ['href', 'src', 'srcset', 'action', 'formaction']

  /** Lists a page's URLs, with those in its scripts, its hidden fields and the redirects to it. */
  function hrefsOn({ dom, html, hops, headers }) {
    if (headers.get('content-type')?.includes('json')) return []
    const valuesOf = (selector, name) =>
      dom.querySelectorAll(selector).map((element) => element.getAttribute(name))
    return [
      ...ATTRIBUTES.flatMap((name) => valuesOf(`[${name}]`, name)),
      ...valuesOf('input[name=redirectTo]', 'value'),
      ...(html.match(/(?<=(from |import[ (])")\/[^"]*/g) ?? []),
      ...hops.flatMap(({ location }) => location ?? []),
    ]
  }

  /** Resolves a URL, and the destinations inside it. */
  function withDestinations(href, base) {
    const url = new URL(href, base)
    const inside = url.searchParams.get('redirectTo')
    return [url, ...(inside ? withDestinations(inside, url) : [])]
  }

  /** Lists the routes that take no parameter, so that a new page is visited by itself. */
  function fixedPaths() {
    const pathOf = (id) => (id ? `${pathOf(routes[id].parentId)}/${routes[id].path ?? ''}` : '')
    const paths = Object.keys(routes).map((id) => pathOf(id).replace(/\/+/g, '/'))
    return paths.filter((path) => !/[:*]/.test(path))
  }

  test('on any page or in any mail, but for the link to the start', async () => {
    const providers = await startProviders()
    onTestFinished(providers.close)
    const files = { 'logo.svg': SVG, 'logo-dark.svg': SVG, 'favicon.svg': SVG, 'theme.css': '' }
    const [first, ...others] = tourSettings(providers)
    const branded = { ...first, THEME_DIR: themeDir(files), APP_COLOR: '#0a7d55' }
    const apps = []
    for (const settings of [branded, ...others]) apps.push(await start(settings))
    const [app] = apps
    const pages = Object.entries(await tour(apps, providers, 'en'))

    const admin = await newAdmin(app)
    const paths = [...fixedPaths(), `/admin/users/${admin.id}`]
    for (const client of [admin.client, app.client()])
      for (const path of paths) pages.push([path, await client.get(path + to(`${PATH}/account`))])
    await app.ask(`/magic-link${to(`${PATH}/account`)}`, newAddress())
    const samples = await admin.client.get('/dev/inbox?show=templates')
    const mails = JSON.parse((await admin.client.get('/dev/inbox.json')).html)
    for (const id of [
      ...samples.html.match(/(?<=;id=)sample-[\w-]+/g),
      ...mails.map(({ id }) => id),
    ])
      pages.push([`mail ${id}`, await admin.client.get(`/dev/inbox/${id}`)])
    expect(pages.length).toBeGreaterThan(200)

    const assets = new Set()
    for (const [name, page] of pages) {
      const urls = hrefsOn(page).flatMap((href) => withDestinations(href, page.url))
      const ours = urls.filter(({ origin }) => origin === page.url.origin)
      const strays = ours
        .map(({ pathname }) => pathname)
        .filter((path) => !path.startsWith(`${PATH}/`) || path.startsWith(PATH + PATH))
      const starts = page.dom
        .querySelectorAll('a')
        .filter((link) => link.classList.contains('brand') || link.text === 'Go to the start')
      // The tour's consent field names a page of the host.
      expect
        .soft(
          strays.filter((path) => path !== '/terms'),
          name,
        )
        .toEqual(starts.map(() => '/'))
      for (const url of ours) if (/\.(js|css|svg)$/.test(url.pathname)) assets.add(url.href)
    }
    const manifest = [...assets].find((url) => url.includes('/manifest-'))
    for (const [path] of (await (await fetch(manifest)).text()).matchAll(/[^"]*\/assets\/[^"]*/g))
      assets.add(new URL(path, manifest).href)
    for (const url of assets) expect.soft((await fetch(url)).status, url).toBe(200)
  })

  test('also when instances with other paths share the process', async () => {
    const apps = new Map()
    for (const path of ['/account', '', PATH]) apps.set(path, await start({}, path))
    for (const [path, app] of apps) {
      const { client } = await app.signUp()
      const page = await client.get('/')
      expect(page.url.pathname).toBe(`${path}/account`)
      expect(hrefOf(page, 'link[rel=stylesheet]')).toMatch(RegExp(`^${path}/assets/`))
    }
  })
})

describe('a destination', () => {
  test("is the host's page unless it has our path, also if the two have one name", async () => {
    const app = await start()
    const { email } = await app.signUp()
    for (const href of ['/account?a=1#b', '/login', '/', `${PATH}/account/name?a=1#b`]) {
      const { hops } = await app.client().fill(`/login${to(href)}`, { email, password: PASSWORD })
      expect(new URL(hops[0].location, app.origin).href).toBe(app.origin + href)
    }
  })

  test('that would be another site without our path is dropped', async () => {
    const app = await start()
    const { client } = await app.signUp()
    const page = await client.get(`/login${to(`${PATH}//example.org/`)}`)
    expect(hrefOf(page, '.note-good + a')).toBe(`${PATH}/account`)
  })

  test('in the host app lasts through a second device and the required steps', async () => {
    const app = await start({ REQUIRE_SECOND_FACTOR: 'all' })
    const { link } = await app.ask(`/signup${to('/admin?a=1#b')}`, newAddress())
    const asked = await app.client().fill(link, { password: PASSWORD })
    expect(asked.path).toBe('/second-factor')
    const setup = await asked.client.get(app.origin + hrefOf(asked, 'a[href*="/two-factor"]'))
    const codes = await setup.submit({ code: authenticatorFrom(setup)() })
    expect(hrefOf(codes, '.card > a.button')).toBe(`${app.origin}/admin?a=1#b`)
  })

  test("in the host app is reached by a page, so that the host's own redirects are not blocked", async () => {
    const app = await start()
    const { email } = await app.signUp()
    const browser = app.client({ accept: 'text/html' })
    const page = await browser.fill(`/login${to('/billing')}`, { email, password: PASSWORD })
    expect([page.status, leadsTo(page).href]).toEqual([200, `${app.origin}/billing`])
  })

  test("that refuses an account does not count against the host's other pages", async () => {
    const app = await start()
    const { client } = await app.signUp()
    const headers = { 'x-original-url': `${app.origin}/admin?a=1` }
    const refusal = await client.get('/auth/forward?group=staff', { headers })
    expect(refusal.status).toBe(403)
    const offers = async (url) => !!(await client.get(url)).dom.querySelector('.note-good + a')
    expect(await offers(hrefOf(refusal, '.card-footer a'))).toBe(false)
    expect(await offers(`/login${to('/reports')}`)).toBe(true)
    expect(await offers(`/login${to(`${PATH}/admin`)}`)).toBe(true)
  })

  test("from the API starts at the origin, as does a path in a host's configuration", async () => {
    const app = await start(configFor({ fields: FIELDS, home: '/account' }))
    const form = await lastStep(app)
    expect(hrefOf(form, 'a[href$="/terms"]')).toBe(`${app.origin}/terms`)
    const { client, hops } = await send(form, { password: PASSWORD, ...GIVEN })
    expect(hops[0].location).toBe(`${app.origin}/account`)
    for (const url of [app.url, `${app.url}/`])
      expect((await client.get(url)).hops[0].location).toBe(`${app.origin}/account`)

    const api = await newKey(app)
    const email = newAddress()
    const { url } = (await api.start({ to: email, redirectUrl: '/login' })).body
    const done = await app.client().fill(url, { code: (await app.mail(email)).code })
    expect(done.hops[0].location).toBe(`${app.origin}/login`)
  })
})

test('a form and a passkey must come from the origin, which has no path', async () => {
  const app = await start()
  const { client } = await app.signUp()
  const passkey = newPasskey(app.origin)
  await passkey.add(client)
  expect((await passkey.signIn(app.client())).path).toBe('/account')
  for (const origin of [app.url, 'http://localhost:1']) {
    expect((await passkey.signIn(app.client(), { at: origin })).path).toBe('/login')
    expect((await client.post('/logout', {}, { headers: { origin } })).status).toBe(403)
  }
})

test('OpenID has the path in its issuer and endpoints, and signs in and out', async () => {
  const app = await start()
  const { email } = await app.signUp()
  const grafana = await addClient(app)
  const metadata = grafana.config.serverMetadata()
  expect(metadata.issuer).toBe(app.url)
  for (const [name, url] of Object.entries(metadata))
    if (/_(endpoint|uri)$/.test(name)) expect(url).toMatch(`${app.url}/oidc/`)

  const browser = app.client()
  const { url, finish } = await grafana.request()
  const form = await browser.post('/oidc/auth', Object.fromEntries(new URL(url).searchParams))
  expect(form.text).toContain('Grafana')
  const tokens = await finish(form.submit({ email, password: PASSWORD }))
  expect(tokens.claims()).toMatchObject({ iss: app.url, email })

  const question = await browser.get(metadata.end_session_endpoint)
  expect(hrefOf(question, '.card-footer a')).toBe(`${PATH}/account`)
  expect((await question.submit()).path).toBe('/logout')
  expect(await browser.user()).toBeNull()
})

test("a bound session covers the whole origin, so that the host's pages get its cookie", async () => {
  const app = await start({ DEVICE_BOUND_SESSIONS: 'true' })
  const { email } = await app.signUp()
  const client = app.client()
  const signedIn = await client.fill('/login', { email, password: PASSWORD }, { follow: false })
  expect(signedIn.headers.get('secure-session-registration')).toContain(
    `path="${PATH}/auth/device/register"`,
  )
  const device = await newDevice()
  await device.register(client, challengeIn(signedIn))
  expect(JSON.parse((await device.refresh(client)).html)).toMatchObject({
    refresh_url: `${app.url}/auth/device/refresh`,
    scope: { origin: app.origin },
  })
  const resumed = await client.get(`/auth/device/resume${to(`${PATH}/account`)}`)
  expect(resumed.path).toBe('/account')
})

test('a damaged link is mended, and the API names its own address', async () => {
  const app = await start()
  const { client, link } = await app.ask('/signup', newAddress())
  expect((await client.get(`${link}.`)).url.href).toBe(link)
  const { servers } = await (await fetch(`${app.url}/api/v1/openapi.json`)).json()
  expect(servers).toEqual([{ url: `${app.url}/api/v1` }])
})
