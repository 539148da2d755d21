import { MINUTE } from '~/base/time'
import { newAddress, otherThan, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { startProviders } from '../support/identity-providers'
import { WITH_CLOCK } from '../support/process'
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
  startServer,
  test as base,
} from './fixtures'

const test = base.extend({
  app: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern for dependencies
    async ({}, use) => {
      const server = await startServer({}, { command: WITH_CLOCK })
      await use(server)
      await server.dispose()
    },
    { scope: 'worker' },
  ],
})

async function asOwner(app, page, prepare) {
  const { client } = await app.signUp()
  await prepare?.(client)
  await page
    .context()
    .addCookies([...client.cookies].map(([name, value]) => ({ name, value, url: app.url })))
}

async function confirm(page) {
  await heading(page, 'Confirm it is you')
  await fill(page, 'Password', PASSWORD)
  await press(page, 'Confirm')
}

for (const [name, fail] of [
  ['no answer', (route) => route.abort()],
  ["a proxy's 502", (route) => route.fulfill({ status: 502, body: 'Bad gateway' })],
])
  test(`after ${name}, the form stays, and its own button tries again`, async ({ page }) => {
    await open(page, '/signup')
    await page.route('**/signup?_data=*', fail, { times: 1 })
    await fill(page, 'Email address', newAddress())
    await press(page, 'Continue')
    await expect(page.getByRole('alert')).toContainText('The connection failed')
    await expectAccessible(page)
    await press(page, 'Continue')
    await heading(page, 'Check your inbox')
    await expect(page.getByRole('alert')).toHaveCount(0)
  })

test('Continue after a code that submitted itself costs no second try', async ({ app, page }) => {
  const email = newAddress()
  await askFor(page, '/signup', email)
  await hydrated(page)
  const wrong = otherThan((await app.mail(email)).code)
  await fill(page, '6-digit code', wrong)
  await expect(page.getByRole('alert')).toContainText('4 tries left')
  await press(page, 'Continue')
  await fill(page, '6-digit code', otherThan(wrong))
  await expect(page.getByRole('alert')).toContainText('3 tries left')
  await press(page, 'Continue')
  await page.reload()
  await hydrated(page)
  await fill(page, '6-digit code', wrong)
  await expect(page.getByRole('alert')).toContainText('2 tries left')
})

test('the typed address goes along to another form and another language', async ({ page }) => {
  await open(page, '/magic-link?redirectTo=/account/name')
  await fill(page, 'Email address', 'ada+shop@example.com')
  await follow(page, 'Sign in another way')
  await expect(page.getByLabel('Password', { exact: true })).toBeVisible()
  await expect(page.getByLabel('Email address')).toHaveValue('ada+shop@example.com')
  await fill(page, 'Email address', 'ada+home@example.com')
  await page.click('.languages summary')
  await follow(page, 'Deutsch')
  await expect(page.getByLabel('E-Mail-Adresse')).toHaveValue('ada+home@example.com')
  expect(new URL(page.url()).searchParams.get('redirectTo')).toBe('/account/name')
})

for (const javaScriptEnabled of [true, false])
  test.describe(javaScriptEnabled ? 'with JavaScript' : 'without JavaScript', () => {
    test.use({ javaScriptEnabled })

    test('removing a passkey asks first, and double clicks remove one', async ({ app, page }) => {
      await asOwner(app, page, async (client) => {
        for (let i = 0; i < 3; i++) await newPasskey(app.url).add(client)
      })
      await page.goto('/account/passkeys')
      if (javaScriptEnabled) await hydrated(page)
      const remove = page.getByRole('button', { name: /^Remove/ })
      await remove.first().dblclick({ delay: 150 })
      await expect(page.getByRole('alertdialog')).toContainText('Remove the passkey')
      if (javaScriptEnabled) await expectAccessible(page)
      await press(page, 'Cancel')
      await remove.first().click()
      const yes = page.getByRole('button', { name: 'Yes, do it' })
      await (javaScriptEnabled ? yes.dblclick({ delay: 150 }) : yes.click())
      await expect(page.getByText('Passkey removed.')).toBeVisible()
      await page.reload()
      await expect(remove).toHaveCount(2)
      await expect(page.getByText('Passkey removed.')).toHaveCount(0)
    })
  })

test('an error goes after a success, and the success after the next error', async ({
  app,
  page,
}) => {
  await asOwner(app, page, (client) => newPasskey(app.url).add(client))
  await open(page, '/account/passkeys')
  for (const [name, shown, gone] of [
    ['x'.repeat(101), 'too long', 'renamed'],
    ['Laptop', 'renamed', 'too long'],
    ['x'.repeat(101), 'too long', 'renamed'],
    ['Phone', 'renamed', 'too long'],
  ]) {
    await fill(page, 'Name', name)
    await page.keyboard.press('Enter')
    await expect(page.getByText(shown)).toBeVisible()
    await expect(page.getByText(gone)).toHaveCount(0)
  }
})

test('after a confirmation, a form has its text again and a button need not be pressed again', async ({
  app,
  page,
}) => {
  await asOwner(app, page, (client) => newPasskey(app.url).add(client))
  await open(page, '/account/email')
  await app.travel(11 * MINUTE)
  await fill(page, 'New email address', 'new@example.com')
  await press(page, 'Send code')
  await confirm(page)
  await expect(page.getByLabel('New email address')).toHaveValue('new@example.com')

  await open(page, '/account/passkeys')
  await app.travel(11 * MINUTE)
  await page.getByRole('button', { name: /^Remove/ }).click()
  await press(page, 'Yes, do it')
  await confirm(page)
  await expect(page.getByText('Passkey removed.')).toBeVisible()
})

test('new recovery codes and turning the app off ask first', async ({ page }) => {
  // One whose clock has not been moved, for the authenticator.
  const app = await startServer()
  await asOwner(app, page, turnOnAuthenticator)
  await open(page, `${app.url}/account/two-factor`)
  await press(page, 'Make new recovery codes')
  await press(page, 'Yes, do it')
  await heading(page, 'Save your recovery codes')
  await page.reload()
  await press(page, 'Turn off')
  await press(page, 'Yes, do it')
  await expect(page.getByText('The authenticator app is turned off.')).toBeVisible()
  await app.dispose()
})

test('the passkey offer asks for a confirmation once it has grown old, and comes back', async ({
  app,
  page,
}) => {
  await page.addInitScript(
    () => (PublicKeyCredential.isUserVerifyingPlatformAuthenticatorAvailable = async () => true),
  )
  await asOwner(app, page)
  await open(page, '/passkey-offer?redirectTo=/account/name')
  await app.travel(11 * MINUTE)
  await press(page, 'Add a passkey')
  await confirm(page)
  await expect(page.getByRole('link', { name: 'Not now' })).toHaveAttribute('href', '/account/name')
})

test('with three providers, each has its logo, and "Sign up" is in view at 1280 by 800', async ({
  page,
}) => {
  const providers = await startProviders()
  const server = await startServer({
    ...providers.settings,
    OIDC_ISSUER: '',
    OIDC_CLIENT_ID: '',
    OIDC_CLIENT_SECRET: '',
  })
  await page.setViewportSize({ width: 1280, height: 800 })
  await open(page, `${server.url}/login`)
  await expect(page.getByRole('link', { name: 'Sign up' })).toBeInViewport({ ratio: 1 })
  const widths = await page
    .locator('.providers img')
    .evaluateAll((all) => all.map((img) => img.naturalWidth > 0))
  expect(widths).toEqual([true, true, true])
  await expectAccessible(page)
  await Promise.all([server.dispose(), providers.close()])
})
