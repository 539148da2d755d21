// Apache and Authlib sign in through Chromium, against two servers that take requests in turn.
import { chromium, expect as expectPage } from '@playwright/test'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { findChromium } from '../../scripts/browser.js'
import { driver, PASSWORD, ROOMY } from '../support/driver'
import { freePort, tempDir } from '../support/net'
import { addClient } from '../support/openid'
import { cli, serve } from '../support/process'
import { addClientBy, recipe } from '../support/recipes-for-apps'
import {
  APP_SECRET,
  createDatabase,
  startApache,
  startNginx,
  startPostgresql,
  startPython,
} from '../support/services'

const undo = []
let app, servers, browser

beforeAll(async () => {
  const [postgresql, folder, port] = [await startPostgresql(), tempDir(), await freePort()]
  undo.push(postgresql.dispose, folder.remove)
  const env = {
    ...ROOMY,
    APP_URL: `http://localhost:${port}`,
    APP_SECRET,
    DATA_DIR: folder.path,
    DATABASE_URL: await createDatabase(postgresql.url),
  }
  servers = []
  while (servers.length < 2) servers.push(await serve({ ...env, PORT: String(await freePort()) }))
  undo.push(...servers.map(({ stop }) => stop))
  const upstreams = servers.map(({ url }) => `server 127.0.0.1:${new URL(url).port};`)
  const site = `upstream both { ${upstreams.join(' ')} }
    server { listen 127.0.0.1:${port}; location / { proxy_pass http://both; } }`
  undo.push(await startNginx(site, port))
  app = { ...driver(env.APP_URL), env }
  browser = await chromium.launch({ executablePath: await findChromium() })
  undo.push(() => browser.close())
})

afterAll(async () => {
  for (const step of undo.reverse()) await step()
})

/** The local inbox answers no proxy, so this goes to one server. */
const signUp = () => servers[0].signUp()

async function signInAt(url, email) {
  const page = await browser.newPage()
  await page.goto(url)
  await page.getByLabel('Email address').fill(email)
  await page.getByLabel('Password', { exact: true }).fill(PASSWORD)
  await page.keyboard.press('Enter')
  await page.waitForURL(url)
  return page
}

const heading = (page, name) =>
  expectPage(page.getByRole('heading', { name })).toBeVisible({ timeout: 15_000 })

test("Apache's mod_auth_openidc signs in, reads groups and signs out", async () => {
  const port = await freePort()
  const url = `http://127.0.0.1:${port}`
  const flags = ['--post-logout-redirect-uri', `${url}/bye`]
  const { id, secret } = await addClient(app, flags, `${url}/callback`)
  const site = `
    OIDCProviderMetadataURL ${app.url}/.well-known/openid-configuration
    OIDCClientID ${id}
    OIDCClientSecret ${secret}
    OIDCRedirectURI ${url}/callback
    OIDCCryptoPassphrase ${'p'.repeat(32)}
    OIDCScope "openid email profile"
    Header set Content-Type text/html
    # Or the browser may show the page from its cache after the sign-out.
    Header set Cache-Control no-store
    Header set X-Email %{OIDC_CLAIM_email}e
    <LocationMatch "^/(callback|private)">
      AuthType openid-connect
      Require claim groups:staff
    </LocationMatch>`
  onTestFinished(
    await startApache(site, { private: '<h1>Staff only</h1>', bye: '<h1>Bye</h1>' }, port),
  )

  const [member, outsider] = [await signUp(), await signUp()]
  await cli(['groups', 'add', 'staff', member.email], app.env)
  await heading(await signInAt(`${url}/private`, outsider.email), /Unauthorized|Forbidden/)
  const page = await signInAt(`${url}/private`, member.email)
  await heading(page, 'Staff only')
  expect((await page.reload()).headers()['x-email']).toBe(member.email)

  await page.goto(`${url}/callback?logout=${encodeURIComponent(`${url}/bye`)}`)
  await heading(page, 'Bye')
  await page.goto(`${url}/private`)
  await heading(page, 'Sign in')
})

test('the recipe for Apache ends its session when ours ends', async () => {
  const port = await freePort()
  const intranet = `http://127.0.0.1:${port}`
  const [command, site] = recipe('Apache', { auth: app.url, intranet })
  const variables = { ...addClientBy(command, app), PASSPHRASE: 'p'.repeat(32) }
  const lines = [
    ...Object.entries(variables).map(([name, value]) => `Define ${name} ${value}`),
    'Header set Content-Type text/html',
    'Header set Cache-Control no-store',
    'Header set X-User expr=%{REMOTE_USER}',
    site,
  ]
  onTestFinished(await startApache(lines.join('\n'), { page: '<h1>Intranet</h1>' }, port))
  const { email } = await servers[0].signUp({ email: 'grace@example.com' })
  await cli(['groups', 'add', 'staff', email], app.env)
  const url = `${intranet}/page`
  const [laptop, phone] = [await signInAt(url, email), await signInAt(url, email)]
  expect((await laptop.reload()).headers()['x-user']).toMatch(/^grace-\d{4}$/)
  const isIn = async (page) => (await page.request.get(url, { maxRedirects: 0 })).ok()

  await laptop.goto(`${app.url}/account`)
  await laptop.getByRole('button', { name: 'Sign out', exact: true }).click()
  await expect.poll(() => isIn(laptop)).toBe(false)
  expect(await isIn(phone)).toBe(true)
  await cli(['users', 'disable', email], app.env)
  await expect.poll(() => isIn(phone)).toBe(false)
})

test('the Authlib example signs in, also after a new signing key, and signs out', async () => {
  const port = await freePort()
  const url = `http://127.0.0.1:${port}/`
  const { id, secret } = await addClient(app, ['--login-uri', url], `${url}callback`)
  const env = { ISSUER: app.url, CLIENT_ID: id, CLIENT_SECRET: secret, PORT: String(port) }
  onTestFinished(await startPython('examples/openid_flask.py', env, port))

  const { email } = await signUp()
  await heading(await signInAt(url, email), `Hello ${email}`)
  await cli(['clients', 'rotate-signing-key', '--now'], app.env)
  const page = await signInAt(url, email)
  await heading(page, `Hello ${email}`)
  await page.getByRole('link', { name: 'Sign out' }).click()
  await heading(page, 'You are signed out')
})
