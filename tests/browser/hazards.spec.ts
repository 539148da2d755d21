// What happens to a page between its server and its visitor: extensions, deploys, other host names.
import { newAddress, PASSWORD } from '../support/driver'
import {
  askFor,
  expect,
  expectAccessible,
  fill,
  follow,
  heading,
  hydrated,
  open,
  press,
  signedIn,
  test,
} from './fixtures'

for (const [where, selector, position] of [
  ['before the head', 'html', 'afterbegin'],
  ['in the head', 'head', 'afterbegin'],
  ['at the start of the body', 'body', 'afterbegin'],
  ['after the body', 'html', 'beforeend'],
  ['next to a field', '[name=password]', 'afterend'],
]) {
  test(`an element that an extension adds ${where} costs nothing that was filled in`, async ({
    app,
    page,
  }) => {
    const { email } = await app.signUp()
    const held = page.waitForRequest('**/entry.client-*')
    let release
    await page.route('**/entry.client-*', (route) => (release = () => route.continue()))
    await page.goto('/login', { waitUntil: 'commit' })
    await held
    await fill(page, 'Email address', email)
    await fill(page, 'Password', PASSWORD.slice(0, -2))
    await page
      .locator(selector)
      .evaluate(
        (element, at) => element.insertAdjacentHTML(at, '<div>An extension</div>'),
        position,
      )
    await release()
    await page.unroute('**/entry.client-*')
    await hydrated(page)

    await page.keyboard.type(PASSWORD.slice(-2))
    await expect(page.getByLabel('Email address')).toHaveValue(email)
    await expect(page.getByLabel('Password', { exact: true })).toHaveValue(PASSWORD)
    await expect(page.locator('.card')).not.toHaveCSS('border-radius', '0px')
    await press(page, 'Show')
    await press(page, 'Hide')
    await press(page, 'Sign in')
    await heading(page, 'Your account')
  })
}

for (const slow of [false, true]) {
  test(`a page from before a deploy still leads to the next one, by form and by link${slow ? ', before React can render' : ''}`, async ({
    app,
    page,
  }) => {
    let stale = false
    await page.route('**/assets/*.js', (route) =>
      stale ? route.fulfill({ status: 404 }) : route.continue(),
    )
    page.on('request', (request) => request.isNavigationRequest() && (stale = false))
    async function deploy() {
      await page.waitForLoadState('networkidle')
      stale = true
      // React schedules all but urgent work through a message port.
      if (slow) await page.evaluate(() => void (MessagePort.prototype.postMessage = () => {}))
    }
    const email = newAddress()
    await open(page, '/login?redirectTo=/account/name')
    await deploy()
    await follow(page, 'Sign up')
    await heading(page, 'Create your account')
    await hydrated(page)

    await deploy()
    await fill(page, 'Email address', email)
    await press(page, 'Continue')
    await heading(page, 'Check your inbox')
    await page.reload()
    await hydrated(page)
    await deploy()
    await fill(page, '6-digit code', (await app.mail(email)).code)
    await fill(page, 'Password', PASSWORD)
    await press(page, 'Create account')
    await heading(page, 'Your name')
    expect(await app.mails(email)).toHaveLength(1)
  })
}

test('the fragment of the page that was asked for survives a wrong password, and the mail', async ({
  app,
  page,
  otherDevice,
}) => {
  const { email } = await app.signUp()
  const asked = '/account/name?a=1#/item/7?b=%20&c'
  await page.goto(asked, { waitUntil: 'commit' })
  await fill(page, 'Email address', email)
  await fill(page, 'Password', 'not the password')
  await press(page, 'Sign in')
  await expect(page.getByRole('alert')).toBeVisible()
  await follow(page, 'Email me a sign-in link')
  await heading(page, 'Sign in by email')
  await fill(page, 'Email address', email)
  await press(page, 'Send sign-in link')
  await otherDevice.goto((await app.mail(email)).link)
  await fill(otherDevice, 'Email address', email)
  await press(otherDevice, 'Continue')
  await expect(otherDevice).toHaveURL(asked)
})

test('opened under another name than APP_URL, the passkey buttons say where passkeys work', async ({
  app,
  otherDevice: page,
}) => {
  const { email } = await app.signUp()
  const alias = app.url.replace('localhost', '127.0.0.1')
  await open(page, `${alias}/account/passkeys`)
  await press(page, 'Use a passkey')
  await expect(page.getByRole('alert')).toContainText(`Passkeys work only at ${app.url}.`)
  await fill(page, 'Email address', email)
  await fill(page, 'Password', PASSWORD)
  await press(page, 'Sign in')
  await heading(page, 'Passkeys')
  await hydrated(page)
  await press(page, 'Add a passkey')
  await expect(page.getByRole('alert').getByRole('link')).toHaveAttribute(
    'href',
    `${app.url}/account/passkeys`,
  )
})

test('a passkey prompt that cannot start says so in our words', async ({ app, page }) => {
  await signedIn(app, page)
  await open(page, '/account/passkeys')
  await page.route('**/assets/*.js', (route) => route.fulfill({ status: 404 }))
  await press(page, 'Add a passkey')
  await expect(page.getByRole('alert')).toContainText('Reload this page')
})

test('the sign-out page works when a proxy adds Referrer-Policy: no-referrer', async ({
  app,
  page,
}) => {
  await signedIn(app, page)
  await page.route('**/logout?redirectTo=*', async (route) => {
    if (route.request().method() !== 'GET') return route.continue()
    const response = await route.fetch()
    await route.fulfill({
      response,
      headers: { ...response.headers(), 'referrer-policy': 'no-referrer' },
    })
  })
  await open(page, '/logout?redirectTo=/signup')
  await expectAccessible(page)
  const posted = page.waitForRequest((request) => request.method() === 'POST')
  await page.evaluate(() => document.querySelector('form').submit())
  expect(await (await posted).headerValue('origin')).toBe(app.url)
  await heading(page, 'Create your account')
  expect((await page.request.get('/api/session')).status()).toBe(401)
})

test('after asking twice the first code works, and a sign-in page in another tab offers to continue', async ({
  app,
  page,
  context,
}) => {
  const { email } = await app.signUp()
  const waiting = await context.newPage()
  await open(waiting, '/account/name')
  await askFor(page, '/magic-link', email)
  const { code } = await app.mail(email)
  await askFor(page, '/magic-link', email)
  await app.mail(email)
  await hydrated(page)
  await fill(page, '6-digit code', code)
  await heading(page, 'Your account')

  await waiting.reload()
  await expectAccessible(waiting)
  await follow(waiting, 'Continue')
  await heading(waiting, 'Your name')
})
