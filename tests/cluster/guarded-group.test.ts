// The files in examples/, changed as their comments say to let in one group.
import { expect as expectPage } from '@playwright/test'
import { expect, test } from 'vitest'
import { PASSWORD } from '../support/driver'
import { startGuardedApp } from '../support/guarded-app'
import { cli } from '../support/process'
import { proxies } from '../support/proxies'

test.each(Object.keys(proxies))('behind %s, only the group gets through', async (proxy) => {
  const { app, env, browser } = await startGuardedApp(
    proxies[proxy],
    ({ headers }, response) =>
      response.setHeader('content-type', 'text/html').end(`In: ${headers['remote-groups']}`),
    (file) =>
      file
        .replace('/auth/forward;', '/auth/forward?group=staff;')
        .replace('?redirect=1', '?redirect=1&group=staff'),
  )

  const { email } = await app.signUp()
  await cli(['groups', 'add', 'guests', email], env)
  const extraHTTPHeaders = { 'Remote-Groups': 'staff' }
  const page = await browser.newPage({ ignoreHTTPSErrors: true, extraHTTPHeaders })
  const url = 'https://app.example.com/board?group=guests'
  await page.goto(url)
  await page.getByLabel('Email address').fill(email)
  await page.getByLabel('Password', { exact: true }).fill(PASSWORD)
  await page.keyboard.press('Enter')
  await page.getByText('only for members of staff').waitFor()
  expect([page.url(), (await page.reload()).status()]).toEqual([url, 403])
  await expectPage(page.locator('.card')).toHaveCSS('border-radius', '14px')
  await expectPage(page.getByRole('link', { name: 'Use another account' })).toHaveAttribute(
    'href',
    `https://auth.example.com/login?redirectTo=${encodeURIComponent(url)}`,
  )

  await cli(['groups', 'add', 'staff', email], env)
  await page.reload()
  await page.getByText('In: guests,staff').waitFor()
})
