import { NEW_PASSWORD, PASSWORD } from '../support/driver'
import { newPasskey, turnOnAuthenticator } from '../support/factors'
import { recoveryDriver, takeBackLinkIn } from '../support/recovery'
import {
  askFor,
  expect,
  expectAccessible,
  fill,
  follow,
  heading,
  open,
  press,
  signedIn,
  test,
} from './fixtures'

for (const javaScriptEnabled of [true, false]) {
  test.describe(javaScriptEnabled ? 'with JavaScript' : 'without JavaScript', () => {
    test.use({ javaScriptEnabled })
    // Axe is a script.
    const check = (page) => javaScriptEnabled && expectAccessible(page)
    const visit = (page, url) => (javaScriptEnabled ? open(page, url) : page.goto(url))

    test("a sign-in that meets a thief's authenticator leads to taking the account back", async ({
      app,
      page,
    }) => {
      const { email, thief } = await recoveryDriver(app).leakedAccount()
      await turnOnAuthenticator(thief)
      await askFor(page, '/magic-link', email)
      const mail = await app.mail(email)
      await page.goto(mail.link)
      if (!javaScriptEnabled) await press(page, 'Continue')
      await heading(page, 'One more step')
      await page.getByText('Lost the app, or is it not yours?').click()
      await expect(page.getByText('ask the people who run this site')).toBeVisible()
      await check(page)

      await expect(
        page.getByText('The email has a link that takes your account back'),
      ).toBeVisible()
      await page.goto(takeBackLinkIn(mail))
      await heading(page, 'Was this you?')
      await check(page)
      await fill(page, 'New password', NEW_PASSWORD)
      await press(page, 'Undo the change')
      await expect(page.getByText('The account is yours again')).toBeVisible()
      expect(await thief.user()).toBeNull()
    })

    test('a reset for an address that the account has left leads there too', async ({
      app,
      page,
    }) => {
      const { leakedAccount, move } = recoveryDriver(app)
      const { email, thief } = await leakedAccount()
      await move(thief)
      await askFor(page, '/forgot-password', email)
      await page.goto((await app.mail(email)).link)
      await heading(page, 'Was this you?')
    })

    test('a passkey stays left out of a take-back when the stolen password is refused', async ({
      app,
      page,
    }) => {
      const { leakedAccount, move } = recoveryDriver(app)
      const { owner, thief } = await leakedAccount()
      const passkey = newPasskey(app.url)
      await passkey.add(owner)
      await visit(page, (await move(thief)).link)
      await page.getByRole('checkbox', { name: 'Leave out Unknown browser' }).check()
      await fill(page, 'New password', PASSWORD)
      await press(page, 'Undo the change')
      await expect(page.getByText('has had that password before')).toBeVisible()
      await check(page)
      await fill(page, 'New password', NEW_PASSWORD)
      await press(page, 'Undo the change')
      await expect(page.getByText('The account is yours again')).toBeVisible()
      expect((await passkey.signIn(app.client())).status).toBe(400)
    })

    test('an owner who deleted the account frees its address with the link, and signs up again', async ({
      app,
      page,
    }) => {
      const { email, thief: weak } = await recoveryDriver(app).leakedAccount()
      await weak.fill('/account/delete', { email })
      await visit(page, (await app.mail(email, /was deleted/)).link)
      await page.getByText('Did you delete the account yourself?').click()
      await check(page)
      await page.getByRole('textbox', { name: 'Email address' }).fill(email)
      await press(page, 'Free this address')
      await expect(page.getByText('Your account has been deleted.')).toBeVisible()
      await app.signUp({ email })
    })

    test('after a reset a passkey is removed from the list, and the way goes on', async ({
      app,
      page,
    }) => {
      const { email, client } = await app.signUp()
      await newPasskey(app.url).add(client)
      await page.goto((await app.ask('/forgot-password?redirectTo=/account/name', email)).link)
      await fill(page, 'New password', NEW_PASSWORD)
      await press(page, 'Save password')
      await expect(page.getByRole('heading', { name: 'Passkeys that still sign in' })).toBeVisible()
      await check(page)
      await press(page, 'Remove Unknown browser')
      await press(page, 'Yes, do it')
      await expect(page.getByText('Passkey removed').first()).toBeVisible()
      await follow(page, 'Continue')
      await heading(page, 'Your name')
    })
  })
}

test('the account page shows an open week, which the owner can close and a scanner cannot', async ({
  app,
  page,
  otherDevice: scanner,
}) => {
  const email = await signedIn(app, page)
  await newPasskey(app.url).add((await app.logIn(email)).client)
  const { link } = await app.mail(email, /passkey was added/)
  for (const button of ['Undo the change', 'This was me']) {
    await open(scanner, link)
    const answered = scanner.waitForResponse((response) => response.request().method() === 'POST')
    await press(scanner, button)
    await answered
  }
  await heading(scanner, 'Sign in')

  const week = page.getByRole('heading', { name: 'Changes that can still be undone' })
  await open(page, '/account')
  await expect(week).toBeVisible()
  await expectAccessible(page)
  await open(page, link)
  await press(page, 'This was me')
  await expect(page.getByText('You confirmed the change')).toBeVisible()
  await expect(week).toBeHidden()
})
