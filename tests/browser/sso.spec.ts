import { newAddress, PASSWORD } from '../support/driver'
import { gitHubUser, gmailUser, startProviders } from '../support/identity-providers'
import {
  expect,
  expectAccessible,
  fill,
  follow,
  heading,
  press,
  startServer,
  test as base,
} from './fixtures'

const test = base.extend({
  otherHost: '127.0.0.1',
  // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern for dependencies
  providers: async ({}, use) => {
    const providers = await startProviders()
    await use(providers)
    providers.close()
  },
  site: async ({ providers }, use) => {
    const server = await startServer(providers.settings)
    await use(server)
    await server.dispose()
  },
})

for (const javaScriptEnabled of [true, false]) {
  test.describe(javaScriptEnabled ? 'with JavaScript' : 'without JavaScript', () => {
    test.use({ javaScriptEnabled })
    const see = async (page, title) => {
      await heading(page, title)
      if (javaScriptEnabled) await expectAccessible(page)
    }

    test('one signs up with GitHub and a code, links Google, and signs in with that', async ({
      page,
      providers,
      site,
    }) => {
      const email = newAddress()
      providers.person = gitHubUser(email)
      await page.goto(`${site.url}/signup`)
      await see(page, 'Create your account')
      await press(page, 'Continue with GitHub')
      await see(page, 'Check your inbox')
      await fill(page, '6-digit code', (await site.mail(email)).code)
      if (!javaScriptEnabled) await press(page, 'Continue')

      await follow(page, 'Manage linked accounts')
      providers.person = gmailUser()
      await press(page, 'Link Google')
      await expect(page.getByText('The account is linked.')).toBeVisible()
      await see(page, 'Linked accounts')
      await press(page, `Unlink GitHub (${email})`)
      await expect(page.getByText('The account is unlinked.')).toBeVisible()
      await press(page, 'Sign out')
      await see(page, 'Sign in')
      await press(page, 'Continue with Google')
      await expect(page.getByText(email, { exact: true }).last()).toBeVisible()
    })

    test('after an outage and a cancelled consent, an existing account is linked by its owner', async ({
      page,
      providers,
      site,
    }) => {
      providers.person = gmailUser()
      await site.signUp({ email: providers.person.email })
      await page.goto(`${site.url}/login?redirectTo=/account/name`)
      providers.trouble = 'down'
      await press(page, 'Continue with Google')
      await expect(page.getByRole('alert')).toContainText('We cannot reach Google')
      providers.trouble = 'cancel'
      await press(page, 'Continue with Google')
      await see(page, 'The sign-in was cancelled')
      providers.trouble = undefined
      await press(page, 'Try Google again')
      await see(page, 'You already have an account')
      await follow(page, 'Sign in')
      await fill(page, 'Password', PASSWORD)
      await press(page, 'Sign in')
      await see(page, 'Link Google')
      await press(page, 'Link Google')
      await heading(page, 'Your name')
    })
  })
}
