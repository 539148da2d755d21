// The npm scripts, in a copy of the sources that shares this one's node_modules.
import { execFileSync } from 'node:child_process'
import {
  appendFileSync,
  cpSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { resolve } from 'node:path'
import { chromium } from '@playwright/test'
import { expect, onTestFinished, test } from 'vitest'
import { findChromium } from '../../scripts/browser.js'
import { freePort, tempDir } from '../support/net'
import { cli, serve } from '../support/process'

const script = (name) => [process.execPath, `scripts/${name}.js`]

async function startInCopy(name) {
  const { path: cwd, remove } = tempDir()
  const copied =
    'app build lists locales prisma public scripts package.json package-lock.json prisma.config.ts remix.config.js tsconfig.json vite.config.ts'
  for (const path of copied.split(' ')) cpSync(path, `${cwd}/${path}`, { recursive: true })
  symlinkSync(resolve('node_modules'), `${cwd}/node_modules`)
  const app = await serve({ PORT: String(await freePort()) }, { cwd, command: script(name) })
  onTestFinished(() => app.stop().then(remove))
  const edit = (file, from, to) =>
    writeFileSync(`${cwd}/${file}`, readFileSync(`${cwd}/${file}`, 'utf8').replace(from, to))
  return { app, cwd, edit, run: (name, ...args) => cli(args, {}, { cwd, command: script(name) }) }
}

test('with edited sources, neither a command nor a build takes files from the running server', async () => {
  const { app, cwd, edit, run } = await startInCopy('start')
  const assets = () => readdirSync(`${cwd}/build/client/assets`)
  const before = assets()
  async function expectWhole() {
    for (const name of before)
      expect([name, (await fetch(`${app.url}/assets/${name}`, { method: 'HEAD' })).status]).toEqual(
        [name, 200],
      )
    await app.signUp()
  }
  edit('app/ui/card.tsx', 'card-footer', 'card-footer edited')
  appendFileSync(`${cwd}/app/ui/styles/base.css`, '.edited { color: red }')

  expect(await run('start', 'backup', 'x.db')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('runs the last build'),
  })
  expect(assets()).toEqual(before)
  expect((await run('build')).code).toBe(0)
  expect(assets().length).toBeGreaterThan(before.length)
  await expectWhole()

  await app.stop()
  await run('build')
  expect(assets()).toHaveLength(before.length)
})

test('the build refuses a column that direct SQL would get wrong', async () => {
  const { edit, run } = await startInCopy('start')
  edit('prisma/schema.prisma', 'model User {', 'model User {\n  prefs Json?')
  expect(await run('build')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/User\.prefs has Json[^]*a table of your own/),
  })
})

test('npm run dev listens only on this machine, and reloads what is saved', async () => {
  const { app, edit } = await startInCopy('dev')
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
