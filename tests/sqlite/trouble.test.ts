import { execFileSync, spawnSync } from 'node:child_process'
import Sqlite from 'better-sqlite3'
import { expect, onTestFinished, test } from 'vitest'
import { newInstallation, startApp } from '../support/app'
import { newAddress } from '../support/driver'
import { serve } from '../support/process'

async function served() {
  const { env, folder } = await newInstallation()
  const server = await serve(env)
  onTestFinished(() => server.stop().then(folder.remove))
  return { server, file: `${env.DATA_DIR}/countersign.db` }
}

/** Signs up addresses until the database refuses, heals it, and checks what was promised. */
async function expectCleanFailure(app, breakIt, heal) {
  const { client } = await app.signUp()
  const pending = await app.ask('/signup', newAddress())
  await breakIt()
  const acknowledged = []
  let page, email
  do {
    page = await app.client().fill('/signup', { email: (email = newAddress()) })
    if (page.status === 200) acknowledged.push(email)
  } while (page.status === 200 && acknowledged.length < 200)

  expect(page).toMatchObject({
    status: 503,
    text: expect.stringContaining('Try again in a moment'),
  })
  expect(page.dom.querySelector('[name=email]').getAttribute('value')).toBe(email)
  expect(await client.user()).not.toBeNull()

  await heal()
  for (const address of acknowledged) await app.mail(address)
  expect(await app.mails(email)).toEqual([])
  expect((await pending.page.submit({ code: pending.code })).path).toBe('/onboarding')
  await app.signUp({ email })
}

test('a second process holding the write lock gives a clean error, and all heals when it lets go', async () => {
  const { server, file } = await served()
  const other = new Sqlite(file)
  await expectCleanFailure(
    server,
    () => other.exec('BEGIN IMMEDIATE'),
    () => other.exec('ROLLBACK').close(),
  )
})

test('a short hold of the write lock is waited out', async () => {
  const { server, file } = await served()
  const other = new Sqlite(file).exec('BEGIN IMMEDIATE')
  const asking = server.client().fill('/signup', { email: newAddress() })
  setTimeout(() => other.exec('COMMIT').close(), 500)
  expect((await asking).has('code')).toBe(true)
})

test('a full database gives a clean error, loses nothing it acknowledged, and heals', async () => {
  const app = await startApp()
  const allow = (pages) => () =>
    app.read((tx) => tx.$queryRawUnsafe(`PRAGMA max_page_count = ${pages}`))
  await expectCleanFailure(app, allow(1), allow(1e9))
})

test.skipIf(spawnSync('prlimit', ['--version']).error)(
  'so does a disk that takes no more bytes',
  async () => {
    const { server } = await served()
    const allow = (bytes) => () =>
      execFileSync('prlimit', [`--pid=${server.pid}`, `--fsize=${bytes}:`])
    await expectCleanFailure(server, allow(1_500_000), allow('unlimited'))
  },
)
