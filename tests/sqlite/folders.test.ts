import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, existsSync, readdirSync, readFileSync, watch, writeFileSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { startApp } from '../support/app'
import { freePort, tempDir } from '../support/net'
import { CLI, cli, serve } from '../support/process'
import { playResend } from '../support/resend'

function emptyFolder() {
  const { path, remove } = tempDir()
  onTestFinished(remove)
  return path
}

test('data in a folder named ~ stops the start, and the cure opens it', async () => {
  const [cwd, HOME] = [emptyFolder(), emptyFolder()]
  const { email } = await (await startApp({ DATA_DIR: `${cwd}/~/x` })).signUp()
  const run = (command, settings) => cli(command, { ...settings, HOME }, { cwd })
  for (const [settings, cure] of [
    [{ DATA_DIR: '~/x' }, './~/x'],
    [{ DATABASE_URL: 'file:~/x/countersign.db' }, './~/x'],
  ])
    expect(await run(['serve'], settings)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`write ${cure}`),
    })
  expect(readdirSync(HOME)).toEqual([])
  expect((await run(['users', 'list'], { DATA_DIR: './~/x' })).stdout).toContain(email)
})

test('in the wrong folder doctor and backup fail, and leave nothing there', async () => {
  const cwd = emptyFolder()
  for (const args of [['doctor'], ['backup', 'copy.db']]) {
    const { code, stdout, stderr } = await cli(args, {}, { cwd })
    expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('There is no database at')])
  }
  expect(readdirSync(cwd)).toEqual([])
})

test('before the first start, doctor warns of the missing database and still sends its mail', async () => {
  const [cwd, resend] = [emptyFolder(), await playResend()]
  onTestFinished(resend.close)
  writeFileSync(
    `${cwd}/.env`,
    Object.entries(resend.settings)
      .map((pair) => pair.join('='))
      .join('\n'),
  )
  expect(await cli(['doctor', '--send-to', 'ops@example.com'], {}, { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/warning +database +There is no database/),
  })
  expect([resend.mails.length, readdirSync(cwd)]).toEqual([1, ['.env']])
})

test('a backup says how many accounts it holds, and that they can be read', async () => {
  const app = await startApp()
  const { email } = await app.signUp()
  const file = `${emptyFolder()}/copy.db`
  expect((await cli(['backup', file], app.env)).stdout).toMatch(/with 1 account\.[^]*not encrypted/)
  expect(readFileSync(file).includes(email)).toBe(true)
})

test('with a SQLite file elsewhere, the secret is generated beside it', async () => {
  const [cwd, volume] = [emptyFolder(), emptyFolder()]
  const env = { PORT: String(await freePort()), DATABASE_URL: `file:${volume}/new/auth.db` }
  await (await serve(env, { cwd })).stop()
  expect([readdirSync(cwd), readdirSync(`${volume}/new`)]).toEqual([
    [],
    ['.gitignore', 'auth.db', 'secret'],
  ])
})

test('a secret that was generated into ./data is still read', async () => {
  const [cwd, volume] = [emptyFolder(), emptyFolder()]
  const env = { PORT: String(await freePort()), DATABASE_URL: `file:${volume}/auth.db` }
  await (await serve({ ...env, DATA_DIR: 'data' }, { cwd })).stop()
  expect((await cli(['users', 'list'], env, { cwd })).code).toBe(0)
})

/** Root may use any file, so its process gives up that right. */
const UNPRIVILEGED = [
  ...(process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : []),
  process.execPath,
  CLI,
]

test.each([
  ['the folder', '.', /^DATA_DIR: give .* with "chown -R"/],
  ['the database', 'countersign.db', /^DATA_DIR: give .* with "chown -R".*countersign.db/],
  ['the secret', 'secret', /^DATA_DIR: give .* with "chown -R".*secret/],
  ['the settings', '.env', /'.env'. Check that file/],
])('if %s cannot be used by this user, one line says what to do', async (_, name, advice) => {
  const DATA_DIR = emptyFolder()
  if (name !== '.') writeFileSync(`${DATA_DIR}/${name}`, '')
  chmodSync(`${DATA_DIR}/${name}`, name === '.' ? 0o555 : 0)
  const { code, stderr } = await cli([], { DATA_DIR }, { command: UNPRIVILEGED })
  expect([code, stderr.trim().split('\n')]).toEqual([1, [expect.stringMatching(advice)]])
})

test('so does one if the database is damaged', async () => {
  const DATA_DIR = emptyFolder()
  writeFileSync(`${DATA_DIR}/countersign.db`, 'x'.repeat(8192))
  expect((await cli([], { DATA_DIR })).stderr).toMatch(/^.* is damaged.*countersign restore.*\n$/)
})

test('a backup that is killed halfway leaves nothing under its name', async () => {
  const [app, folder] = [await startApp(), emptyFolder()]
  await app.write((tx) => tx.$executeRawUnsafe('CREATE TABLE pad AS SELECT zeroblob(100000000)'))
  const file = `${folder}/copy.db`
  const backup = spawn(process.execPath, [CLI, 'backup', file], { env: app.env })
  const watcher = watch(folder, () => backup.kill('SIGKILL'))
  expect(await once(backup, 'close')).toEqual([null, 'SIGKILL'])
  watcher.close()
  expect(existsSync(file)).toBe(false)
  expect((await cli(['backup', file], app.env)).code).toBe(0)
})
