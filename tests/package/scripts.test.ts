import { execFileSync } from 'node:child_process'
import { chromium } from '@playwright/test'
import { expect, onTestFinished, test } from 'vitest'
import { findChromium } from '../../scripts/browser.js'
import { startInCopy } from '../support/scripts'

test('the build refuses a column that direct SQL would get wrong', async () => {
  const { edit, run } = await startInCopy('start')
  edit('prisma/schema.prisma', 'model User {', 'model User {\n  prefs Json?')
  expect(await run('build')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/User\.prefs has Json[^]*a table of your own/),
  })
})

test('npm run dev listens only on this machine, and reloads what is saved, under a path', async () => {
  const { app, edit } = await startInCopy('dev', '/id/auth')
  const browser = await chromium.launch({ executablePath: await findChromium() })
  onTestFinished(() => browser.close())
  const page = await browser.newPage()
  const connected = page.waitForEvent('console', (line) => line.text().includes('[vite] connected'))
  await page.goto(`${app.url}/signup`, { waitUntil: 'networkidle', timeout: 120_000 })
  await connected
  edit('app/routes/signup.tsx', "button={t('common.continue')}", 'button="Onward"')
  await page.getByRole('button', { name: 'Onward' }).waitFor()

  const sockets = String(execFileSync('ss', ['-Hltnp']))
    .split('\n')
    .filter((line) => line.includes(`pid=${app.pid},`))
  expect(sockets.map((line) => line.split(/\s+/)[3].replace(/:\d+$/, ''))).toEqual([
    '127.0.0.1',
    '127.0.0.1',
  ])
})
