import { writeFileSync } from 'node:fs'
import { PASSWORD } from '../support/driver'
import { tempDir } from '../support/net'
import {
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
  // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern for dependencies
  start: async ({}, use) => {
    let server
    await use(async (settings) => (server = await startServer(settings)))
    await server?.dispose()
  },
})

async function addFingerprintReader(page) {
  const devtools = await page.context().newCDPSession(page)
  await devtools.send('WebAuthn.enable')
  const options = {
    protocol: 'ctap2',
    transport: 'internal',
    hasResidentKey: true,
    hasUserVerification: true,
    isUserVerified: true,
  }
  await devtools.send('WebAuthn.addVirtualAuthenticator', { options })
  // Or it would pick its passkey from the autofill list by itself.
  await page.addInitScript(
    'PublicKeyCredential.isConditionalMediationAvailable = async () => false',
  )
}

async function logIn(page, app, email) {
  await page.goto(`${app.url}/login?redirectTo=/account/name`)
  await fill(page, 'Email address', email)
  await fill(page, 'Password', PASSWORD)
  await press(page, 'Sign in')
}

test('the passkey offer skips a device without passkeys, and is taken on one with them', async ({
  page,
  otherDevice,
  start,
}) => {
  const app = await start({ OFFER_PASSKEY: 'true' })
  const { email } = await app.signUp()
  await logIn(otherDevice, app, email)
  await heading(otherDevice, 'Your name')

  await addFingerprintReader(page)
  await logIn(page, app, email)
  await heading(page, 'Sign in faster next time')
  await expectAccessible(page)
  await press(page, 'Add a passkey')
  await heading(page, 'Your name')
  await app.mail(email, /passkey was added/)
})

test('a required second factor is set up as a passkey, which a password then has to be followed by', async ({
  page,
  start,
}) => {
  const app = await start({ REQUIRE_SECOND_FACTOR: 'all' })
  const email = 'ada@example.com'
  await app.client().post((await app.ask('/signup', email)).link, { password: PASSWORD })
  await addFingerprintReader(page)
  for (const button of ['Add a passkey', 'Use a passkey']) {
    await logIn(page, app, email)
    await heading(page, 'A second factor is required')
    await hydrated(page)
    await expectAccessible(page)
    await press(page, button)
    await heading(page, 'Your name')
    await press(page, 'Sign out')
    await heading(page, 'Sign in')
  }
})

for (const APP_COLOR of ['#ffe600', '#0b1020']) {
  test(`pages in ${APP_COLOR} stay readable, with the operator's logo and styles`, async ({
    page,
    start,
  }) => {
    const theme = tempDir()
    writeFileSync(
      `${theme.path}/logo.svg`,
      '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"/>',
    )
    writeFileSync(`${theme.path}/theme.css`, '.card { border-radius: 0 }')
    const app = await start({
      APP_COLOR,
      THEME_DIR: theme.path,
      PRIVACY_URL: 'https://example.com/',
    })
    theme.remove()
    await open(page, `${app.url}/login`)
    await expect(page.locator('.card')).toHaveCSS('border-radius', '0px')
    await expect(page.getByRole('img', { name: 'Countersign' })).toHaveJSProperty(
      'naturalWidth',
      90,
    )
    await expectAccessible(page)
  })
}

test.describe('without JavaScript', () => {
  test.use({ javaScriptEnabled: false })

  test('the passkey offer is passed by itself', async ({ page, start }) => {
    const app = await start({ OFFER_PASSKEY: 'true' })
    await logIn(page, app, (await app.signUp()).email)
    await heading(page, 'Your name')
  })

  test('with no passwords, one signs up and in by mail alone', async ({ page, start }) => {
    const app = await start({ PASSWORDS: 'off' })
    const enterCode = async (button) => {
      await fill(page, 'Email address', 'ada@example.com')
      await press(page, button)
      await fill(page, '6-digit code', (await app.mail('ada@example.com')).code)
      await press(page, 'Continue')
    }
    await page.goto(`${app.url}/login`)
    await follow(page, 'Sign up')
    await enterCode('Continue')
    await fill(page, 'Name (optional)', 'Ada')
    await press(page, 'Create account')
    await press(page, 'Sign out')
    await enterCode('Email me a sign-in link')
    await heading(page, 'Your account')
  })
})
