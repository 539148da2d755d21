import { expect, test } from '@playwright/test'
import { testHelpers } from 'countersign/testing'

let helpers
test.beforeAll(async () => (helpers = await testHelpers()))
test.afterAll(() => helpers.close())

test('a user signs out, and signs in again by a mailed link', async ({ context, page }) => {
  const { user, cookies } = await helpers.signIn()
  await context.addCookies(cookies)
  await page.goto('/')
  await page.getByRole('button', { name: 'Sign out' }).click()
  await expect(page.getByRole('link', { name: 'Sign in' })).toBeVisible()

  await page.goto('/auth/magic-link?redirectTo=/dashboard')
  await page.getByLabel('Email address').fill(user.email)
  await page.keyboard.press('Enter')
  await expect(page.getByRole('heading', { name: 'Check your inbox' })).toBeVisible()
  await page.goto((await helpers.mail(user.email, /sign-in code/)).link)
  await expect(page).toHaveURL('/dashboard')
})
