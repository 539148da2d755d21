// What must hold behind each proxy, in a real browser.
import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { chromium } from '@playwright/test'
import { expect, onTestFinished } from 'vitest'
import { findChromium } from '../../scripts/browser.js'
import { PASSWORD } from './driver'
import { freePort, localServer, tempDir } from './net'
import { addService } from './openid'
import { cli, serve } from './process'
import { settings } from './proxies'
import { enterPassword } from './recipes-for-apps'
import { playResend } from './resend'

/** For one test: Countersign and an app behind the proxy, and a browser that reaches both. */
export async function startGuardedApp(startProxy, answer, edit = (file) => file) {
  const [folder, resend, PORT, front] = [
    tempDir(),
    await playResend(),
    String(await freePort()),
    await freePort(),
  ]
  const guarded = await localServer(answer)
  const env = { ...settings, ...resend.settings, PORT, DATA_DIR: folder.path }
  const app = { ...(await serve(env, { mailbox: resend })), env }
  const withUpstreams = (file) =>
    edit(file)
      .replaceAll('127.0.0.1:3000', `127.0.0.1:${PORT}`)
      .replaceAll('127.0.0.1:8080', new URL(guarded.url).host)
  const stopProxy = await startProxy(withUpstreams, front, folder.path)
  const browser = await chromium.launch({
    executablePath: await findChromium(),
    args: [`--host-resolver-rules=MAP *.example.com 127.0.0.1:${front}, MAP * ~NOTFOUND`],
  })
  onTestFinished(async () => {
    await browser.close()
    await Promise.all([stopProxy(), app.stop(), guarded.close(), resend.close()])
    folder.remove()
  })
  return { app, env, browser, front }
}

export async function checkGuardedApp(startProxy) {
  const seen = []
  const { app, env, browser, front } = await startGuardedApp(
    startProxy,
    ({ url, headers }, response) => {
      if (url !== '/favicon.ico') seen.push({ url, headers })
      response.setHeader('cache-control', 'no-store')
      response.setHeader('content-type', 'text/html').end('<h1>The guarded app</h1>')
    },
  )

  const forged = {
    'Remote-User': 'admin',
    'Remote-Username': 'admin',
    Remote_Username: 'admin',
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
        'remote-username': 'ada',
        'remote-user': expect.stringMatching(/^[0-9a-f-]{36}$/),
      },
    },
  ])
  expect(seen[0].headers['remote-name'] ?? '').toBe('')
  expect(Object.values(seen[0].headers)).not.toContain('admin')

  await cli(['groups', 'add', 'staff', 'ada@example.com'], env)
  await page.reload()
  expect(seen.at(-1).headers['remote-groups']).toBe('staff')

  await page.goto('https://auth.example.com/account')
  await press('Sign out')
  await page.getByRole('heading', { name: 'Sign in' }).waitFor()
  await page.goto('https://app.example.com/again')
  expect(page.url()).toBe(
    `https://auth.example.com/login?redirectTo=${encodeURIComponent('https://app.example.com/again')}`,
  )

  await enterPassword(page, 'ada@example.com')
  await page.getByText('The guarded app').waitFor()
  await cli(['users', 'disable', 'ada@example.com'], env)
  await page.reload()
  await page.getByRole('heading', { name: 'Sign in' }).waitFor()

  const sites = ['https://app.example.com', 'https://other.example.com']
  for (const site of sites) await cli(['apis', 'add', site], env)
  const backup = await addService(app, ...sites.flatMap((site) => ['--api', site]))
  const [ours, others] = await Promise.all(sites.map((resource) => backup.token({ resource })))
  async function statusWith({ access_token }, ...headers) {
    const { stdout } = await promisify(execFile)('curl', [
      ...['-sk', '-o', '/dev/null', '-w', '%{http_code}', '--noproxy', '*', sites[0]],
      ...['--connect-to', `::127.0.0.1:${front}`, '--oauth2-bearer', access_token],
      ...headers.flatMap((header) => ['-H', header]),
    ])
    return Number(stdout)
  }
  expect(await statusWith(ours, 'Remote-Email: admin')).toBe(200)
  expect(seen.at(-1).headers['remote-user']).toBe(backup.id)
  expect(Object.values(seen.at(-1).headers)).not.toContain('admin')
  expect(await statusWith(others)).toBe(401)
  const lies = [`X-Original-URL: ${sites[1]}/`, 'X-Forwarded-Host: other.example.com']
  expect(await statusWith(others, ...lies, 'X-Forwarded-Uri: /')).toBe(401)
}
