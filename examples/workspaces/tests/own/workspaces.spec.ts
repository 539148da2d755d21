import { expect, test } from '@playwright/test'
import { startApp } from '~/countersign/testing'

const PASSWORD = 'plum harbour violin 47'
let app
test.beforeAll(async () => void (app = await startApp()))
test.afterAll(() => app.stop())

const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
const heading = (page) => page.getByRole('heading', { level: 1 })

async function finishSignup(page, company) {
  await page.getByLabel('Company').fill(company)
  await page.getByLabel('Password', { exact: true }).fill(PASSWORD)
  await page.getByLabel('I accept the terms').check()
  await press(page, 'Create account')
}

async function openOwnWorkspace(page) {
  const owner = await app.signIn({ fields: { company: 'Acme' } })
  await page.context().addCookies(owner.browser.cookies)
  await page.goto((await app.mail(owner.email, /Welcome/)).link)
  return owner
}

test('a signup makes a workspace, and a teammate joins it with a role', async ({
  page,
  browser,
}) => {
  await page.goto(`${app.url}/signup`)
  await page.getByLabel('Email address').fill('ada@example.com')
  await press(page, 'Continue')
  await page.goto((await app.mail('ada@example.com')).link)
  await finishSignup(page, 'Engines Ltd')
  await page.getByRole('link', { name: 'Engines Ltd' }).click()
  expect((await app.mail('ada@example.com', /Welcome/)).text).toContain('Engines Ltd is ready')

  await page.getByLabel('Teammate').fill('charles@example.com')
  await page.getByLabel('Role').selectOption('Owner')
  await press(page, 'Invite')
  const teammate = await browser.newPage()
  await teammate.goto((await app.mail('charles@example.com')).link)
  await finishSignup(teammate, 'Freelance')
  await expect(heading(teammate)).toHaveText('Engines Ltd')
  await expect(teammate.getByRole('listitem').filter({ hasText: 'charles@' })).toContainText(
    'owner',
  )
})

test("a billing contact's link saves the form that is waiting", async ({ page, browser }) => {
  await openOwnWorkspace(page)
  await page.getByLabel('Billing contact').fill('Invoices@Example.com')
  await press(page, 'Verify and save')
  const contact = await browser.newPage()
  await contact.goto((await app.mail('invoices@example.com')).link)
  await contact.getByLabel('Email address').fill('invoices@example.com')
  await press(contact, 'Continue')
  await expect(heading(contact)).toHaveText('It is confirmed')
  await page.bringToFront()
  await expect(page.getByText('The billing contact is saved.')).toBeVisible()
  await expect(page.getByLabel('Billing contact')).toHaveValue('invoices@example.com')
})

test("the link in a deletion's email asks before it deletes", async ({ page }) => {
  const { email } = await openOwnWorkspace(page)
  await press(page, 'Delete this workspace')
  await page.goto((await app.mail(email, /confirmation code/)).link, { waitUntil: 'networkidle' })
  await expect(page.getByText('Delete the workspace Acme')).toBeVisible()
  await press(page, 'Continue')
  await expect(page.getByText('The workspace is deleted.')).toBeVisible()
})

for (const javaScriptEnabled of [true, false]) {
  test.describe(javaScriptEnabled ? 'with scripts' : 'without scripts', () => {
    test.use({ javaScriptEnabled })

    test('deleting takes a code, and no second press', async ({ page }) => {
      const { email } = await openOwnWorkspace(page)
      await press(page, 'Delete this workspace')
      const { code, text } = await app.mail(email, /confirmation code/)
      expect(text).toContain('Delete the workspace Acme')
      await page.getByRole('textbox', { name: 'code' }).fill(code)
      // With scripts, a whole code sends itself.
      if (!javaScriptEnabled) await page.keyboard.press('Enter')
      await expect(page.getByText('The workspace is deleted.')).toBeVisible()
      await expect(page.getByRole('link', { name: 'Acme' })).toHaveCount(0)
    })
  })
}
