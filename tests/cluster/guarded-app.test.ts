// What apps do behind the example proxy files, and what their visitors bring along.
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { request } from 'node:https'
import { chromium, expect as expectPage } from '@playwright/test'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { findChromium } from '../../scripts/browser.js'
import { PASSWORD, ROOMY } from '../support/driver'
import { freePort, tempDir } from '../support/net'
import { serve } from '../support/process'
import { proxies, settings } from '../support/proxies'
import { playResend } from '../support/resend'

const [APP, AUTH, OTHER] = ['app', 'auth', 'other'].map((name) => `https://${name}.example.com`)

/** Answers with what it was sent. `/onward` redirects, and a WebSocket is told who is there. */
function guardedApp(seen) {
  return createServer({ maxHeaderSize: 65536 }, async (incoming, response) => {
    const { method, url, headers } = incoming
    const bytes = Buffer.concat(await incoming.toArray()).length
    seen.push({ method, url, headers })
    if (url === '/onward') return response.writeHead(302, { location: `${OTHER}/there` }).end()
    response.writeHead(200, {
      'content-type': 'text/html',
      'access-control-allow-origin': headers.origin ?? APP,
      'access-control-allow-credentials': 'true',
      'access-control-allow-methods': 'PUT',
    })
    response.end(`<h1>${method} of ${bytes} bytes by ${headers['remote-email']}</h1>`)
  }).on('upgrade', ({ headers }, socket) => {
    const accept = createHash('sha1')
      .update(`${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
      .digest('base64')
    const email = headers['remote-email']
    socket.on('error', () => {})
    socket.write(
      `HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`,
    )
    socket.end(Buffer.from([0x81, email.length, ...Buffer.from(email)]))
  })
}

describe.each(Object.keys(proxies))('behind %s', (proxy) => {
  const seen = []
  const [folder, guarded] = [tempDir(), guardedApp(seen)]
  let app, env, resend, browser, front, stopProxy, email

  beforeAll(async () => {
    ;[resend, front] = [await playResend(), await freePort()]
    await once(guarded.listen(0, '127.0.0.1'), 'listening')
    env = {
      ...settings,
      ...ROOMY,
      PORT: String(await freePort()),
      DATA_DIR: folder.path,
      FORWARD_AUTH_PREFLIGHT: 'true',
    }
    app = await serve(env, { mailbox: resend })
    email = (await app.signUp()).email
    const guardedHost = `127.0.0.1:${guarded.address().port}`
    const withUpstreams = (file) =>
      file
        .replaceAll('127.0.0.1:3000', `127.0.0.1:${env.PORT}`)
        .replaceAll('127.0.0.1:8080', guardedHost)
    stopProxy = await proxies[proxy](withUpstreams, front, folder.path)
    browser = await chromium.launch({
      executablePath: await findChromium(),
      args: [`--host-resolver-rules=MAP *.example.com 127.0.0.1:${front}, MAP * ~NOTFOUND`],
    })
  })

  afterAll(async () => {
    await browser.close()
    guarded.close().closeAllConnections()
    await Promise.all([stopProxy(), app.stop(), resend.close()])
    folder.remove()
  })

  async function newPage(options) {
    const page = await browser.newPage({ ignoreHTTPSErrors: true, ...options })
    onTestFinished(() => page.close())
    return page
  }

  async function signIn(page, url) {
    await page.goto(url)
    await page.getByLabel('Email address').fill(email)
    await page.getByLabel('Password', { exact: true }).fill(PASSWORD)
    await page.getByRole('button', { name: 'Sign in', exact: true }).click()
  }

  async function signedIn(url = `${APP}/`, options) {
    const page = await newPage(options)
    await signIn(page, url)
    await page.getByText(`GET of 0 bytes by ${email}`).waitFor()
    return page
  }

  async function statusOf(method, headers) {
    const options = {
      method,
      host: '127.0.0.1',
      port: front,
      servername: 'app.example.com',
      rejectUnauthorized: false,
    }
    const [response] = await once(
      request({ ...options, headers: { host: 'app.example.com', ...headers } }).end(),
      'response',
    )
    return response.resume().statusCode
  }

  test.each([
    ['a fragment', `${APP}/board?a=1#/item/7`],
    ['3,400 characters', `${APP}/q?`.padEnd(3400, '(a:b),')],
    ['8,000 characters', `${APP}/q?`.padEnd(8000, '&/=')],
  ])('a URL with %s is returned to whole', async (_, url) => {
    expect((await signedIn(url)).url()).toBe(url)
  })

  test('a WebSocket and a 20 MB upload reach the app, with the identity; without a session neither does', async () => {
    const page = await signedIn()
    const use = () =>
      page.evaluate(() =>
        Promise.all([
          new Promise((resolve) =>
            Object.assign(new WebSocket('/socket'), {
              onmessage: ({ data }) => resolve(data),
              onerror: () => resolve('refused'),
            }),
          ),
          fetch('/upload', { method: 'POST', body: new Uint8Array(20e6) }).then(
            (response) => response.text(),
            () => 'refused',
          ),
        ]),
      )
    expect(await use()).toEqual([email, `<h1>POST of 20000000 bytes by ${email}</h1>`])
    await page.context().clearCookies()
    expect(await use()).toEqual(['refused', 'refused'])
  })

  test("24 kB of other apps' cookies, and a dead session cookie, keep nobody out", async () => {
    const page = await newPage()
    const cookie = (name, value, domain) => ({ name, value, domain, path: '/', secure: true })
    await page
      .context()
      .addCookies([
        ...Array.from({ length: 6 }, (_, i) =>
          cookie(`other${i}`, 'x'.repeat(4000), '.example.com'),
        ),
        cookie('__Secure-countersign_session', 'a'.repeat(32), '.auth.example.com'),
      ])
    await signIn(page, `${AUTH}/account`)
    await page.getByRole('heading', { name: 'Your account' }).waitFor()
    await page.goto(APP)
    await page.getByText(`by ${email}`).waitFor()
  })

  test('a preflight reaches the app with no identity, and no other request can pose as one', async () => {
    const cors = { origin: OTHER, 'access-control-request-method': 'PUT', 'remote-user': 'admin' }
    seen.length = 0
    expect(await statusOf('OPTIONS', cors)).toBe(200)
    const posing = { ...cors, 'x-forwarded-method': 'OPTIONS', 'x-original-method': 'OPTIONS' }
    for (const method of ['GET', 'HEAD', 'POST', 'DELETE'])
      expect(await statusOf(method, posing)).toBe(302)
    expect(await statusOf('OPTIONS', {})).toBe(302)
    expect(seen.map(({ method, headers }) => [method, headers['remote-user'] ?? ''])).toEqual([
      ['OPTIONS', ''],
    ])
  })

  test.each([true, false])(
    'the app can redirect on to another origin (JavaScript: %s)',
    async (javaScriptEnabled) => {
      const page = await newPage({ javaScriptEnabled })
      const onward = page.waitForRequest(`${OTHER}/there`)
      await signIn(page, `${APP}/onward`)
      expect((await onward).isNavigationRequest()).toBe(true)
    },
  )

  test.each([true, false])(
    "the app's sign-out link signs out and returns (JavaScript: %s)",
    async (javaScriptEnabled) => {
      const page = await signedIn(`${APP}/`, { javaScriptEnabled })
      await page.goto(`${AUTH}/logout?redirectTo=${APP}/home`)
      await page.getByRole('button', { name: 'Sign out' }).click()
      await expectPage(page).toHaveURL(
        `${AUTH}/login?redirectTo=${encodeURIComponent(`${APP}/home`)}`,
      )
    },
  )
})
