import { newAddress } from '../support/driver'
import { playTurnstile } from '../support/turnstile'
import { expect, expectAccessible, fill, heading, open, press, startServer, test } from './fixtures'

async function askToSignUp(page, { url }) {
  const email = newAddress()
  await open(page, `${url}/signup`)
  await fill(page, 'Email address', email)
  await press(page, 'Continue')
  return email
}

test('the proof of work needs no click, and its code is loaded only past the limit', async ({
  page,
}) => {
  const server = await startServer({ UNPROVED_MAILS_PER_HOUR: '1' })
  const scripts = []
  page.on('request', (request) => scripts.push(request.url()))
  await askToSignUp(page, server)
  await heading(page, 'Check your inbox')
  expect(scripts.join()).not.toContain('/solve-')

  const email = await askToSignUp(page, server)
  await expect(page.getByRole('status')).toContainText('Checking your browser')
  await expect(page.getByRole('heading', { name: 'Check your inbox' })).toBeVisible({
    timeout: 60_000,
  })
  expect(scripts.join()).toContain('/solve-')
  await page.keyboard.type((await server.mail(email)).code)
  await expect(page).toHaveURL(/onboarding/)
  await server.dispose()
})

test('a check that cannot run says so, and works at the next try', async ({ page }) => {
  const turnstile = await playTurnstile()
  const TURNSTILE_BASE_URL = turnstile.settings.TURNSTILE_BASE_URL.replace('127.0.0.1', 'localhost')
  const server = await startServer({
    ...turnstile.settings,
    TURNSTILE_BASE_URL,
    UNPROVED_MAILS_PER_HOUR: '0',
  })
  await page.route('**/api.js*', (route) => route.abort(), { times: 1 })
  const email = await askToSignUp(page, server)
  await expect(page.getByRole('alert')).toContainText('could not finish')
  await expectAccessible(page)

  await press(page, 'Continue')
  await press(page, 'I am human')
  await heading(page, 'Check your inbox')
  await server.mail(email)
  await Promise.all([server.dispose(), turnstile.close()])
})
