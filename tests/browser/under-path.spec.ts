// The pages under a path, beside a host app's. journeys.spec.ts runs the journeys there too.
import { writeFileSync } from 'node:fs'
import { newAddress, PASSWORD } from '../support/driver'
import { turnOnAuthenticator } from '../support/factors'
import { tempDir } from '../support/net'
import { cli } from '../support/process'
import { takeBackLinkIn } from '../support/recovery'
import {
  askFor,
  expect,
  fill,
  follow,
  heading,
  hydrated,
  open,
  press,
  shareCookies,
  startInHost,
  test as base,
} from './fixtures'

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" width="96" height="32"><rect width="96" height="32" rx="8" fill="teal"/></svg>`

const test = base.extend({
  app: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern for dependencies
    async ({}, use) => {
      const theme = tempDir()
      writeFileSync(`${theme.path}/logo.svg`, LOGO)
      const app = await startInHost('/id/auth', { THEME_DIR: theme.path, APP_COLOR: '#0a7d55' })
      await use(app)
      await app.dispose()
      theme.remove()
    },
    { scope: 'worker' },
  ],
})
test.describe.configure({ mode: 'default' })
test.afterEach(({ app }) => expect(app.host.strays.splice(0)).toEqual([]))

for (const javaScriptEnabled of [true, false]) {
  test.describe(javaScriptEnabled ? 'with JavaScript' : 'without JavaScript', () => {
    test.use({ javaScriptEnabled })

    test("a signup ends at the host's page, and the logo leads to the host", async ({
      app,
      page,
    }) => {
      const email = newAddress()
      const start = `${app.host.origin}/account?of=host`
      // Only a script can see a fragment.
      const destination = javaScriptEnabled ? `${start}#plan` : start
      await page.goto(destination)
      await page.waitForURL(
        (url) => app.host.origin + url.searchParams.get('redirectTo') === destination,
      )
      await follow(page, 'Sign up')
      await page.waitForURL(/\/signup\?/)
      await askFor(page, page.url(), email)
      await page.goto((await app.mail(email)).link)
      await fill(page, 'Password', PASSWORD)
      if (javaScriptEnabled) await expect(page.getByText('Strong.')).toBeVisible()
      await press(page, 'Create account')
      await heading(page, email)
      expect(page.url()).toBe(destination)

      await page.goto(app.url)
      await expect(page).toHaveURL(`${app.url}/account`)
      await press(page, 'Sign out')
      await expect(page).toHaveURL(`${app.url}/login`)
      if (javaScriptEnabled) await hydrated(page)
      await expect(page.getByRole('img', { name: 'Countersign' })).toHaveJSProperty(
        'naturalWidth',
        96,
      )
      await follow(page, 'Countersign')
      await heading(page, 'The host')
    })
  })
}

test('a passkey is added, signs in, and is taken back', async ({ app, page, otherDevice }) => {
  const devtools = await page.context().newCDPSession(page)
  await devtools.send('WebAuthn.enable')
  await devtools.send('WebAuthn.addVirtualAuthenticator', {
    options: {
      protocol: 'ctap2',
      transport: 'internal',
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  })
  const { email } = await app.signUp()
  // After a password alone, a new passkey can be taken back.
  await shareCookies((await app.logIn(email)).client, page)
  await open(page, `${app.url}/account`)
  await follow(page, 'Add passkeys')
  await press(page, 'Add a passkey')
  await expect(page.getByLabel('Name', { exact: true })).toBeVisible()

  await page.context().clearCookies()
  // The virtual authenticator answers the offer in the address field by itself.
  await page.goto(`${app.host.origin}/admin?of=host`)
  await heading(page, email)

  await open(otherDevice, takeBackLinkIn(await app.mail(email, /passkey/i)))
  await otherDevice.locator('input[type=password]').fill(`another ${PASSWORD}`)
  await otherDevice.keyboard.press('Enter')
  await expect(otherDevice).toHaveURL(`${app.url}/account?done=taken-back`)
  await expect(otherDevice.locator('.note-good')).toBeVisible()
})

test('the console and the local inbox load their own styles, data and frames', async ({
  app,
  page,
}) => {
  const { email, client } = await app.signUp()
  await cli(['groups', 'add', 'admin', email], app.env)
  await turnOnAuthenticator(client)
  await shareCookies(client, page)
  await page.goto(`${app.url}/admin`)
  await page.goto((await app.mail(email, /console/)).link)
  await heading(page, 'Overview')
  await hydrated(page)
  await follow(page, 'Users')
  await expect(page.getByRole('link', { name: 'Users', exact: true })).toHaveAttribute(
    'aria-current',
  )
  await page.getByRole('table').getByRole('link', { name: email }).click()
  await expect(page).toHaveURL(RegExp(`^${app.url}/admin/users/[\\w-]+$`))

  await open(page, `${app.url}/dev/inbox`)
  const { code } = await app.ask('/signup', newAddress())
  const mail = page.frameLocator('iframe')
  await expect(mail.getByText(code)).toBeVisible()
  await expect(mail.getByRole('img')).toHaveJSProperty('naturalWidth', 96)
})
