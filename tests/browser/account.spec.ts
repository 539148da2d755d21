import { readFileSync } from 'node:fs'
import jsQR from 'jsqr'
import { URI } from 'otpauth'
import { PNG } from 'pngjs'
import { NEW_PASSWORD, newAddress, PASSWORD } from '../support/driver'
import {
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

async function logIn(page, email) {
  await open(page, '/login')
  await fill(page, 'Email address', email)
  await fill(page, 'Password', PASSWORD)
  await press(page, 'Sign in')
}

async function downloaded(page, start) {
  const [download] = await Promise.all([page.waitForEvent('download'), start()])
  return readFileSync(await download.path(), 'utf8')
}

test('an authenticator is set up from its QR code, asked for, and replaced by a recovery code', async ({
  app,
  page,
  context,
  otherDevice,
}) => {
  const email = await signedIn(app, page)
  await follow(page, 'Set up authenticator app')
  await heading(page, 'Set up an authenticator app')
  await expectAccessible(page)
  const { data, width, height } = PNG.sync.read(
    await page.getByRole('img', { name: /QR code/ }).screenshot(),
  )
  const totp = URI.parse(jsQR(new Uint8ClampedArray(data), width, height).data)
  expect([totp.issuer, totp.label]).toEqual(['Countersign', email])
  await fill(page, '6-digit code', totp.generate())

  await heading(page, 'Save your recovery codes')
  await expectAccessible(page)
  const codes = await page.getByRole('listitem').allTextContents()
  expect(await downloaded(page, () => follow(page, 'Download'))).toContain(codes.join('\n'))
  await context.grantPermissions(['clipboard-read', 'clipboard-write'])
  await press(page, 'Copy')
  await expect
    .poll(() => page.evaluate(() => navigator.clipboard.readText()))
    .toContain(codes.join('\n'))

  await logIn(otherDevice, email)
  await heading(otherDevice, 'One more step')
  await expectAccessible(otherDevice)
  await fill(otherDevice, '6-digit code', totp.generate({ timestamp: Date.now() + 30_000 }))
  await press(otherDevice, 'Sign out')
  await heading(otherDevice, 'Sign in')
  await logIn(otherDevice, email)
  await follow(otherDevice, 'Use a recovery code')
  await fill(otherDevice, 'Recovery code', codes[0])
  await press(otherDevice, 'Continue')
  await expect(otherDevice.getByText('9 recovery codes left')).toBeVisible()
})

test('a passkey is added, named, offered by autofill, used by its button and removed', async ({
  app,
  page,
  context,
}) => {
  const devtools = await context.newCDPSession(page)
  await devtools.send('WebAuthn.enable')
  const options = {
    protocol: 'ctap2',
    transport: 'internal',
    hasResidentKey: true,
    hasUserVerification: true,
    isUserVerified: true,
  }
  await devtools.send('WebAuthn.addVirtualAuthenticator', { options })
  await signedIn(app, page)
  await follow(page, 'Add passkeys')
  await press(page, 'Add a passkey')
  await fill(page, 'Name', 'Laptop')
  await page.keyboard.press('Enter')
  await expect(page.getByText('Passkey renamed.')).toBeVisible()
  await expectAccessible(page)
  await press(page, 'Add a passkey')
  await expect(page.getByRole('alert')).toContainText('already has a passkey')

  // The virtual authenticator picks the autofill suggestion by itself.
  await press(page, 'Sign out')
  await expect(page.getByText('Signed in with a passkey')).toHaveCount(1)
  await page.addInitScript(
    () => (PublicKeyCredential.isConditionalMediationAvailable = async () => false),
  )
  await press(page, 'Sign out')
  await heading(page, 'Sign in')
  await hydrated(page)
  await press(page, 'Use a passkey')
  await expect(page.getByText('Signed in with a passkey')).toHaveCount(2)

  await follow(page, 'Manage passkeys')
  await press(page, 'Remove Laptop')
  await press(page, 'Yes, do it')
  await expect(page.getByText('Passkey removed.')).toBeVisible()
  await press(page, 'Sign out')
  await heading(page, 'Sign in')
  await hydrated(page)
  await press(page, 'Use a passkey')
  await expect(page.getByRole('alert')).toContainText('not known here')
})

test('an address is changed by its link, and the change undone from the old inbox', async ({
  app,
  page,
  otherDevice,
}) => {
  const [email, next] = [await signedIn(app, page), newAddress()]
  await follow(page, 'Change email address')
  await fill(page, 'New email address', next)
  await press(page, 'Send code')
  await page.goto((await app.mail(next)).link)
  await expect(page.getByText('Your email address has been changed.')).toBeVisible()

  await otherDevice.goto((await app.mail(email, /address was changed/)).link)
  await fill(otherDevice, 'New password', NEW_PASSWORD)
  await press(otherDevice, 'Undo the change')
  await heading(otherDevice, 'Your account')
  await page.reload()
  await heading(page, 'Sign in')
})

test('a phone number is added by its code and removed', async ({ app, page }) => {
  await signedIn(app, page)
  await follow(page, 'Add phone number')
  await fill(page, 'Mobile number', '+44 (0)7400 123 456')
  await press(page, 'Text me a code')
  await fill(page, '6-digit code', (await app.mail('+447400123456')).code)
  await expect(page.getByText('+447400123456', { exact: true })).toBeVisible()
  await follow(page, 'Change phone number')
  await press(page, 'Remove my number')
  await expect(page.getByText('has been removed')).toBeVisible()
})

test('a person changes name and password, ends a session, downloads their data and deletes the account', async ({
  app,
  page,
}) => {
  const email = await signedIn(app, page)
  await follow(page, 'Change name')
  await fill(page, 'Name', '李雷')
  await press(page, 'Save')
  await follow(page, 'Change password')
  await fill(page, 'Current password', PASSWORD)
  await fill(page, 'New password', NEW_PASSWORD)
  await press(page, 'Change password')
  await expect(page.getByText('Your password has been changed')).toBeVisible()

  const { client } = await app.logIn(email, NEW_PASSWORD)
  await follow(page, 'Manage sessions')
  await page.getByRole('button', { name: /End the session/ }).click()
  await expect.poll(() => client.user()).toBeNull()
  await follow(page, 'Back to your account')
  await follow(page, 'Download your data')
  expect(JSON.parse(await downloaded(page, () => press(page, 'Download'))).name).toBe('李雷')

  await follow(page, 'Back to your account')
  await follow(page, 'Delete your account')
  await fill(page, 'Email address', email)
  await press(page, 'Delete my account')
  await expect(page.getByText('Your account has been deleted.')).toBeVisible()
})

test('confirming by a mailed code returns to the page that asked', async ({ app, page }) => {
  const email = await signedIn(app, page)
  await open(page, '/account/confirm?redirectTo=/account/delete')
  await press(page, 'Email me a code')
  await fill(page, '6-digit code', (await app.mail(email)).code)
  await heading(page, 'Delete your account')
})

test('the account pages are accessible', async ({ app, page }) => {
  await signedIn(app, page)
  for (const path of [
    '',
    'name',
    'email',
    'phone',
    'password',
    'sessions',
    'confirm',
    'export',
    'delete',
  ]) {
    await open(page, `/account/${path}`)
    await expectAccessible(page)
  }
})
