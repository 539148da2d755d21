// The files in examples/, changed as their comments say to let in one group.
import { chromium, expect as expectPage } from '@playwright/test'
import { expect, onTestFinished, test } from 'vitest'
import { findChromium } from '../../scripts/browser.js'
import { PASSWORD } from '../support/driver'
import { freePort, localServer, tempDir } from '../support/net'
import { cli, serve } from '../support/process'
import { proxies, settings } from '../support/proxies'
import { playResend } from '../support/resend'

test.each(Object.keys(proxies))('behind %s, only the group gets through', async (proxy) => {
  const [folder, resend, front] = [tempDir(), await playResend(), await freePort()]
  const guarded = await localServer(({ headers }, response) =>
    response.setHeader('content-type', 'text/html').end(`In: ${headers['remote-groups']}`),
  )
  const env = {
    ...settings,
    ...resend.settings,
    PORT: String(await freePort()),
    DATA_DIR: folder.path,
  }
  const app = await serve(env, { mailbox: resend })
  const edit = (file) =>
    file
      .replaceAll('127.0.0.1:3000', `127.0.0.1:${env.PORT}`)
      .replaceAll('127.0.0.1:8080', new URL(guarded.url).host)
      .replace('/auth/forward;', '/auth/forward?group=staff;')
      .replace('?redirect=1', '?redirect=1&group=staff')
  const stopProxy = await proxies[proxy](edit, front, folder.path)
  const browser = await chromium.launch({
    executablePath: await findChromium(),
    args: [`--host-resolver-rules=MAP *.example.com 127.0.0.1:${front}, MAP * ~NOTFOUND`],
  })
  onTestFinished(async () => {
    await browser.close()
    await Promise.all([stopProxy(), app.stop(), guarded.close(), resend.close()])
    folder.remove()
  })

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
