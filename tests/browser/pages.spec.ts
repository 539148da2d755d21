import { gzipSync } from 'node:zlib'
import { newAddress, otherThan, PASSWORD } from '../support/driver'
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
  test,
} from './fixtures'

test('the code page takes a paste, submits when full, and lets a wrong code be typed over', async ({
  app,
  page,
}) => {
  const email = newAddress()
  await askFor(page, '/signup', email)
  await hydrated(page)
  const { code } = await app.mail(email)
  const input = page.getByRole('textbox')
  await expect(input).toHaveAttribute('autocomplete', 'one-time-code')
  await expect(input).toHaveAttribute('inputmode', 'numeric')
  await expect(input).toBeFocused()
  await expect(page.getByRole('status')).toHaveText('Sent')
  await expect(page.getByText(/Expires in 29:5\d/)).toBeVisible()
  await page.keyboard.type(otherThan(code))
  await expect(page.getByRole('alert')).toContainText('4 tries left')
  await expectAccessible(page)
  await page.keyboard.insertText(` ${code.slice(0, 3)} ${code.slice(3)} `)
  await heading(page, 'Choose a password')
})

test('resend counts down, and then sends the same code', async ({ page }) => {
  const app = await startServer({}, { command: WITH_CLOCK })
  const email = newAddress()
  await askFor(page, `${app.url}/signup`, email)
  await expect(page.getByRole('button', { name: /Resend code in \d+ s/ })).toBeDisabled()
  // The page learns of it at its next poll, and counts down the rest.
  await app.travel(24_000)
  await page.getByRole('button', { name: 'Resend code', exact: true }).click({ timeout: 15_000 })
  await expect(page.getByText('the same code again')).toBeVisible()
  await expect(page.getByRole('button', { name: /Resend code in \d+ s/ })).toBeDisabled()
  expect((await app.mail(email)).code).toBe((await app.mail(email)).code)
  await app.dispose()
})

test('the code page moves on when the link is used in another tab, and says so for another device', async ({
  app,
  page,
  context,
  otherDevice,
}) => {
  const { email } = await app.signUp()
  await askFor(page, '/magic-link?redirectTo=/account/name', email)
  await (await context.newPage()).goto((await app.mail(email)).link)
  await heading(page, 'Your name')

  await askFor(otherDevice, '/magic-link', email)
  await app.client().fill((await app.mail(email)).link, { email })
  await heading(otherDevice, 'Already used')
})

test('a scanner that runs scripts and presses every button gets no session and spends nothing', async ({
  app,
  page: scanner,
}) => {
  const { email } = await app.signUp()
  const asked = [
    await app.ask('/magic-link', email),
    await app.ask('/forgot-password', email),
    await app.ask('/signup', newAddress()),
  ]
  for (const { link } of asked) {
    await scanner.request.head(link)
    await open(scanner, link)
    const answered = scanner.waitForResponse((response) => response.request().method() === 'POST')
    for (const button of await scanner.getByRole('button').all()) await button.click()
    expect((await answered).status()).toBe(400)
  }
  expect((await scanner.request.get('/api/session')).status()).toBe(401)
  for (const { page, code } of asked) expect((await page.submit({ code })).hops[0].status).toBe(303)
})

test('a new password can be shown, and its strength is loaded only when one is typed', async ({
  app,
  page,
}) => {
  const requested = []
  page.on('request', (request) => requested.push(request.url()))
  await open(page, (await app.ask('/signup', newAddress())).link)
  expect(requested.join()).not.toContain('password-strength')
  const input = page.getByLabel('Password', { exact: true })
  await expect(input).toHaveAttribute('autocomplete', 'new-password')
  await input.fill('password1234')
  await expect(page.getByText('Too easy to guess.')).toBeVisible()
  await press(page, 'Create account')
  await expect(input).toBeFocused()
  await expect(input).toHaveValue('password1234')
  await expectAccessible(page)
  await input.fill(PASSWORD)
  await expect(page.getByText('Strong.')).toBeVisible()
  await expect(input).toHaveAttribute('type', 'password')
  await press(page, 'Show')
  await expect(input).toHaveAttribute('type', 'text')
})

test('a form shows that it is pending, and is not sent twice', async ({ page }) => {
  await open(page, '/signup')
  const held = []
  await page.route('**/signup?_data=*', (route) => held.push(route))
  await fill(page, 'Email address', newAddress())
  await press(page, 'Continue')
  await expect(page.getByRole('button', { name: 'Continue' })).toHaveAttribute('aria-busy', 'true')
  await press(page, 'Continue')
  await held[0].continue()
  await heading(page, 'Check your inbox')
  expect(held).toHaveLength(1)
})

test('a rate limit says when to try again, and keeps what was typed', async ({ page, browser }) => {
  const limited = await startServer({ RATE_LIMIT_FORMS: '1' })
  await limited.client().post('/signup')
  const plain = await browser.newPage({ javaScriptEnabled: false })
  await open(page, `${limited.url}/signup`)
  await plain.goto(`${limited.url}/signup`)
  for (const tab of [page, plain]) {
    await fill(tab, 'Email address', 'ada@example.com')
    await press(tab, 'Continue')
    await expect(tab.getByText(/Try again in \d+ (second|minute)/)).toBeVisible()
  }
  await expect(page.getByLabel('Email address')).toHaveValue('ada@example.com')
  await plain.close()
  await limited.dispose()
})

test('a page refused by the rate limit during a visit says when to try again', async ({ page }) => {
  const limited = await startServer({ RATE_LIMIT_PAGES: '1' })
  await open(page, `${limited.url}/signup`)
  await fill(page, 'Email address', newAddress())
  await press(page, 'Continue')
  await heading(page, 'Too many requests')
  await expect(page.getByText(/Try again in \d+ (second|minute)/)).toBeVisible()
  await expectAccessible(page)
  await limited.dispose()
})

test('the local inbox shows a new mail by itself, and previews every template', async ({
  app,
  page,
}) => {
  await open(page, '/dev/inbox')
  const { code } = await app.ask('/signup', newAddress())
  await expect(page.frameLocator('iframe').getByText(code)).toBeVisible()
  await expectAccessible(page)
  await follow(page, 'Preview all templates')
  await page.getByRole('link', { name: /address was changed/ }).click()
  await expect(
    page.frameLocator('iframe').getByRole('link', { name: 'Review this change' }),
  ).toBeVisible()
})

test('the signup page needs under 120 kB of gzipped JavaScript, and does not shift', async ({
  page,
}) => {
  const scripts = []
  page.on('response', (response) => response.url().endsWith('.js') && scripts.push(response.body()))
  await open(page, '/signup')
  const sizes = (await Promise.all(scripts)).map((body) => gzipSync(body).length)
  expect(sizes.length).toBeGreaterThan(2)
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(120_000)
  const shifts = await page.evaluate(() => {
    const observer = new PerformanceObserver(() => {})
    observer.observe({ type: 'layout-shift', buffered: true })
    return observer.takeRecords().length
  })
  expect(shifts).toBe(0)
})

for (const path of [
  '/login',
  '/signup',
  '/magic-link',
  '/forgot-password',
  '/onboarding',
  '/verify',
  '/link/cut',
  '/nowhere',
  '/link/%',
]) {
  test(`${path} is accessible`, async ({ page }) => {
    await page.goto(path)
    await expectAccessible(page)
  })
}

test('a form can be corrected and sent again as soon as its refusal shows', async ({ page }) => {
  await open(page, '/signup')
  await page.route(
    '**/signup?_data=*',
    (route) => route.request().method() === 'POST' && route.continue(),
  )
  await fill(page, 'Email address', 'ada@example,com')
  await press(page, 'Continue')
  await expect(page.getByRole('alert')).toContainText('comma')
  await fill(page, 'Email address', newAddress())
  await press(page, 'Continue')
  await heading(page, 'Check your inbox')
})
