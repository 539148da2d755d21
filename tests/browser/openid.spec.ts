// Other sites sign in with Countersign: Auth.js on Express, and a single-page app.
import { once } from 'node:events'
import { ExpressAuth, getSession } from '@auth/express'
import express from 'express'
import { URI } from 'otpauth'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { freePort, localServer } from '../support/net'
import { addClient, OFFLINE } from '../support/openid'
import { cli } from '../support/process'
import {
  expect,
  expectAccessible,
  fill,
  follow,
  heading,
  press,
  signedIn,
  startServer,
  test as base,
} from './fixtures'

/** After its callback it redirects to a third origin, as apps behind a portal do. */
async function startAuthJs(app, ...options) {
  const port = await freePort()
  const url = `http://127.0.0.1:${port}`
  const portal = await localServer((_, response) =>
    response.writeHead(302, { location: url }).end(),
  )
  const flags = ['--login-uri', `${url}/auth/signin`, ...options]
  const { id, secret } = await addClient(app, flags, `${url}/auth/callback/countersign`)
  const config = {
    secret: 's'.repeat(32),
    trustHost: true,
    callbacks: { redirect: () => portal.url },
    providers: [
      {
        id: 'countersign',
        name: 'Countersign',
        type: 'oidc',
        issuer: app.url,
        clientId: id,
        clientSecret: secret,
        style: { logo: `${url}/logo.svg` },
      },
    ],
  }
  const server = express()
    .use('/auth', ExpressAuth(config))
    .get('/', async (request, response) => {
      const user = (await getSession(request, config))?.user
      response.send(`<h1>${user ? `Hello ${user.email}` : 'Signed out'}</h1>`)
    })
    .listen(port, '127.0.0.1')
  await once(server, 'listening')
  return { url, id, close: () => [portal.close(), server.close().closeAllConnections()] }
}

const test = base.extend({
  otherHost: '127.0.0.1',
  site: async ({ app }, use) => {
    const site = await startAuthJs(app)
    await use(site)
    site.close()
  },
})

const signInButton = (page) => page.getByRole('button', { name: /Sign in with Countersign/ })

async function begin(page, site) {
  await page.goto(`${site.url}/auth/signin`)
  await signInButton(page).click()
  await heading(page, 'Sign in')
  await expect(page.getByText('To continue to Grafana')).toBeVisible()
}

async function enterPassword(page, email) {
  await fill(page, 'Email address', email)
  await fill(page, 'Password', PASSWORD)
  await press(page, 'Sign in')
}

async function askByMail(page, link, title, email) {
  await follow(page, link)
  await heading(page, title)
  await fill(page, 'Email address', email)
  await page.keyboard.press('Enter')
  await heading(page, 'Check your inbox')
}

for (const javaScriptEnabled of [true, false]) {
  test.describe(javaScriptEnabled ? 'with JavaScript' : 'without JavaScript', () => {
    test.use({ javaScriptEnabled })

    test('a signup ends at the app, whose sign-out ends ours', async ({ app, page, site }) => {
      const email = newAddress()
      await begin(page, site)
      await askByMail(page, 'Sign up', 'Create your account', email)
      await fill(page, '6-digit code', (await app.mail(email)).code)
      if (!javaScriptEnabled) await press(page, 'Continue')
      await fill(page, 'Password', PASSWORD)
      await press(page, 'Create account')
      await heading(page, `Hello ${email}`)

      await page.context().clearCookies({ domain: '127.0.0.1' })
      await page.goto(`/oidc/logout?client_id=${site.id}&post_logout_redirect_uri=${site.url}`)
      await press(page, 'Sign out')
      await heading(page, 'Signed out')
      await begin(page, site)
    })

    test('a reset ends at the app', async ({ app, page, site }) => {
      const { email } = await app.signUp()
      await begin(page, site)
      await askByMail(page, 'Forgot it?', 'Reset your password', email)
      await page.goto((await app.mail(email)).link)
      await fill(page, 'New password', NEW_PASSWORD)
      await press(page, 'Save password')
      await heading(page, `Hello ${email}`)
    })

    test('a link on another device ends at the app there', async ({
      app,
      page,
      site,
      otherDevice,
    }) => {
      const { email } = await app.signUp()
      await begin(page, site)
      await askByMail(page, 'Email me a sign-in link', 'Sign in by email', email)
      await otherDevice.goto((await app.mail(email)).link)
      await fill(otherDevice, 'Email address', email)
      await press(otherDevice, 'Continue')
      await signInButton(otherDevice).click()
      await heading(otherDevice, `Hello ${email}`)
    })

    test('a required second factor is set up on the way to the app', async ({ page }) => {
      const app = await startServer({ REQUIRE_SECOND_FACTOR: 'staff' })
      const site = await startAuthJs(app, '--group', 'staff')
      try {
        const { email } = await app.signUp()
        await begin(page, site)
        await enterPassword(page, email)
        await heading(page, 'You do not have access')
        if (javaScriptEnabled) await expectAccessible(page)
        await cli(['groups', 'add', 'staff', email], app.env)
        await page.reload()
        await follow(page, 'Set up an authenticator app')
        const uri = await page.locator('a[href^="otpauth:"]').getAttribute('href')
        await fill(page, '6-digit code', URI.parse(uri).generate())
        if (!javaScriptEnabled) await press(page, 'Turn on')
        await follow(page, 'I have saved them')
        await heading(page, `Hello ${email}`)
      } finally {
        site.close()
        await app.dispose()
      }
    })
  })
}

test('a link in a second tab ends at the app, and the first tab sends it no second answer', async ({
  app,
  page,
  site,
}) => {
  const { email } = await app.signUp()
  await begin(page, site)
  await askByMail(page, 'Email me a sign-in link', 'Sign in by email', email)
  const requests = []
  page.on('request', (request) => requests.push(request.url()))
  const tab = await page.context().newPage()
  await tab.goto((await app.mail(email)).link)
  await heading(tab, `Hello ${email}`)
  await page.bringToFront()
  await heading(page, 'That is done')
  await expectAccessible(page)
  expect(requests.filter((url) => url.includes('/oidc/auth?'))).toEqual([])
})

test('the pages of a sign-in and the list of apps are accessible', async ({ app, page, site }) => {
  const { email } = await app.signUp()
  await begin(page, site)
  await expectAccessible(page)
  await enterPassword(page, email)
  await heading(page, `Hello ${email}`)
  await page.goto('/oidc/auth?client_id=nobody')
  await expectAccessible(page)
  await page.goto('/account')
  await expectAccessible(page)
  await press(page, 'Disconnect Grafana')
  await expect(page.getByText('The app is disconnected')).toBeVisible()
})

test('a single-page app gets its tokens across origins, also by form_post', async ({
  app,
  page,
}) => {
  let posted
  const spa = await localServer(({ method, body }, response) => {
    if (method === 'POST') posted = new URL(`${spa.url}/?${body}`)
    response.setHeader('content-type', 'text/html').end('<h1>The app</h1>')
  })
  const client = await addClient(app, ['--public'], `${spa.url}/`)
  const email = await signedIn(app, page)
  const { url, grant } = await client.request({ ...OFFLINE, response_mode: 'form_post' })
  await page.goto(url)
  // Any program on this machine could listen at that address, so the person confirms.
  await follow(page, 'Continue')
  await heading(page, 'The app')

  const person = await page.evaluate(
    async ([issuer, fields]) => {
      const json = async (...request) => (await fetch(...request)).json()
      const endpoints = await json(`${issuer}/.well-known/openid-configuration`)
      const body = new URLSearchParams(fields)
      const { access_token } = await json(endpoints.token_endpoint, { method: 'POST', body })
      const headers = { authorization: `Bearer ${access_token}` }
      return json(endpoints.userinfo_endpoint, { headers })
    },
    [app.url, { ...grant(posted), client_id: client.id }],
  )
  spa.close()
  expect(person.email).toBe(email)
})
