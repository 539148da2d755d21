// The files in examples/, with only their ports and certificate paths changed, in a real browser.
import { chromium } from '@playwright/test'
import { expect, onTestFinished, test } from 'vitest'
import { findChromium } from '../../scripts/browser.js'
import { PASSWORD } from '../support/driver'
import { freePort, localServer, tempDir } from '../support/net'
import { serve } from '../support/process'
import { proxies, settings } from '../support/proxies'
import { playResend } from '../support/resend'

test.each(Object.keys(proxies))(
  '%s guards an app: only proved addresses at the company get through, to the URL they asked for',
  async (proxy) => {
    const [folder, resend, PORT, front] = [
      tempDir(),
      await playResend(),
      String(await freePort()),
      await freePort(),
    ]
    const seen = []
    const guarded = await localServer(({ url, headers }, response) => {
      if (url !== '/favicon.ico') seen.push({ url, headers })
      response.setHeader('content-type', 'text/html').end('<h1>The guarded app</h1>')
    })
    const app = await serve({ ...settings, PORT, DATA_DIR: folder.path }, { mailbox: resend })
    const withUpstreams = (file) =>
      file
        .replaceAll('127.0.0.1:3000', `127.0.0.1:${PORT}`)
        .replaceAll('127.0.0.1:8080', new URL(guarded.url).host)
    const stopProxy = await proxies[proxy](withUpstreams, front, folder.path)
    const browser = await chromium.launch({
      executablePath: await findChromium(),
      args: [`--host-resolver-rules=MAP *.example.com 127.0.0.1:${front}, MAP * ~NOTFOUND`],
    })
    onTestFinished(async () => {
      await browser.close()
      await Promise.all([stopProxy(), app.stop(), guarded.close(), resend.close()])
      folder.remove()
    })

    const forged = {
      'Remote-User': 'admin',
      'Remote-Name': 'admin',
      Remote_Email: 'admin',
      'Remote-Groups': 'admin',
      Remote_Groups: 'admin',
    }
    const page = await browser.newPage({ ignoreHTTPSErrors: true, extraHTTPHeaders: forged })
    const press = (name) => page.getByRole('button', { name, exact: true }).click()
    const original = '/a%20b/c?x=1&y=d%2Be'
    await page.goto(`https://app.example.com${original}`)
    await page.getByRole('link', { name: 'Sign up' }).click()
    await page.getByRole('heading', { name: 'Create your account' }).waitFor()
    await page.getByLabel('Email address').fill('eve@example.org')
    await press('Continue')
    await page.getByText('Only addresses at example.com').waitFor()
    await page.getByLabel('Email address').fill('ada@example.com')
    await press('Continue')
    await page.goto((await app.mail('ada@example.com')).link)
    await page.getByLabel('Password', { exact: true }).fill(PASSWORD)
    expect(seen).toEqual([])
    await press('Create account')
    await page.getByText('The guarded app').waitFor()

    expect(seen).toMatchObject([
      {
        url: original,
        headers: {
          'remote-email': 'ada@example.com',
          'remote-user': expect.stringMatching(/^[0-9a-f-]{36}$/),
        },
      },
    ])
    expect(seen[0].headers['remote-name'] ?? '').toBe('')
    expect(Object.values(seen[0].headers)).not.toContain('admin')

    await page.goto('https://auth.example.com/account')
    await press('Sign out')
    await page.getByRole('heading', { name: 'Sign in' }).waitFor()
    await page.goto('https://app.example.com/again')
    expect(page.url()).toBe(
      `https://auth.example.com/login?redirectTo=${encodeURIComponent('https://app.example.com/again')}`,
    )
  },
)
