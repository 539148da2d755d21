import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import { askFor, expect, fill, follow, heading, hydrated, press, test } from './fixtures'

for (const javaScriptEnabled of [true, false]) {
  test.describe(javaScriptEnabled ? 'with JavaScript' : 'without JavaScript', () => {
    test.use({ javaScriptEnabled })

    async function typeCode(page, code) {
      if (javaScriptEnabled) await hydrated(page)
      await fill(page, '6-digit code', code)
      if (!javaScriptEnabled) await press(page, 'Continue')
    }

    /** The page on which the flow goes on. */
    async function prove(by, { page, otherDevice }, { code, link }) {
      const device = by === 'link on a second device' ? otherDevice : page
      if (by === 'code') await typeCode(page, code)
      else await device.goto(link)
      return device
    }

    async function expectSignedIn(page, email) {
      await heading(page, 'Your account')
      await expect(page.getByText(email)).toBeVisible()
    }

    for (const by of ['code', 'link', 'link on a second device']) {
      test(`a person signs up by ${by}`, async ({ app, page, otherDevice }) => {
        const email = newAddress()
        await askFor(page, '/signup', email)
        const device = await prove(by, { page, otherDevice }, await app.mail(email))
        await fill(device, 'Name (optional)', 'Ada')
        await fill(device, 'Password', PASSWORD)
        await press(device, 'Create account')
        await expectSignedIn(device, email)
      })

      test(`a person signs in by magic ${by}`, async ({ app, page, otherDevice }) => {
        const { email } = await app.signUp()
        await askFor(page, '/magic-link', email)
        const device = await prove(by, { page, otherDevice }, await app.mail(email))
        if (device !== page) await fill(device, 'Email address', email)
        if (device !== page || (by === 'link' && !javaScriptEnabled))
          await press(device, 'Continue')
        await expectSignedIn(device, email)
      })

      test(`a person resets their password by ${by}`, async ({ app, page, otherDevice }) => {
        const { email } = await app.signUp()
        await askFor(page, '/forgot-password', email)
        const device = await prove(by, { page, otherDevice }, await app.mail(email))
        await fill(device, 'New password', NEW_PASSWORD)
        await press(device, 'Save password')
        await expectSignedIn(device, email)
        expect((await app.logIn(email, NEW_PASSWORD)).path).toBe('/account')
      })
    }

    test('a wrong password keeps the address and gets the focus; the right one returns to the page; sign-out ends it', async ({
      app,
      page,
    }) => {
      const { email } = await app.signUp()
      await page.goto('/account/name')
      await fill(page, 'Email address', email)
      await fill(page, 'Password', 'not the password')
      await press(page, 'Sign in')
      await expect(page.getByRole('alert')).toHaveText('Wrong email address or password.')
      await expect(page.getByLabel('Email address')).toHaveValue(email)
      await expect(page.getByLabel('Password')).toBeFocused()
      await expect(page.getByRole('button', { name: 'Show' })).toBeVisible({
        visible: javaScriptEnabled,
      })
      await fill(page, 'Password', PASSWORD)
      await press(page, 'Sign in')
      await heading(page, 'Your name')
      await press(page, 'Sign out')
      await heading(page, 'Sign in')
      expect((await page.request.get('/api/session')).status()).toBe(401)
    })

    test('an untidy address passes the browser, and a mistyped one can be corrected', async ({
      app,
      page,
    }) => {
      const name = newAddress().split('@')[0]
      await askFor(page, '/signup', `Ada L <${name}+x@GMIAL.com> `)
      await follow(page, `${name}+x@gmail.com`)
      await heading(page, 'Create your account')
      await press(page, 'Continue')
      expect((await app.mail(`${name}+x@gmail.com`)).code).toBeDefined()
    })
  })
}
