import { readdirSync, readFileSync } from 'node:fs'
import Sqlite from 'better-sqlite3'
import { expect, test } from 'vitest'
import { DAY } from '~/base/time'
import { startApp } from '../support/app'
import { travel } from '../support/clock'

/** Which of the texts can be read in the database's files, while the server runs. */
function readable(app, texts) {
  const files = readdirSync(app.env.DATA_DIR).map((name) =>
    readFileSync(`${app.env.DATA_DIR}/${name}`),
  )
  return texts.filter((text) => files.some((bytes) => bytes.includes(text)))
}

async function accountWithTraces(app) {
  const name = 'Ada Erasable'
  const { email, client } = await app.signUp({ name })
  const { id, passwordHash } = await app.read((tx) => tx.user.findFirst({ where: { email } }))
  const traces = [name, passwordHash, email, id]
  expect(readable(app, traces)).toEqual(traces)
  return { email, client, traces }
}

async function expectWipedAfterAMonth(app, traces) {
  travel(31 * DAY)
  await app.restart()
  await expect.poll(() => readable(app, traces)).toEqual([])
}

test.each([
  ['small enough to be rewritten', 0],
  ['too large for that', 40_000_000],
])('a month after deletion, nothing of an account is left in a file %s', async (_, padding) => {
  const app = await startApp()
  await app.write((tx) => tx.$executeRawUnsafe(`CREATE TABLE pad AS SELECT zeroblob(${padding})`))
  const { email, client, traces } = await accountWithTraces(app)
  await client.fill('/account/delete', { email })
  await app.mail(email, /was deleted/)
  await expectWipedAfterAMonth(app, traces)
})

test('nor of one that was kept for a week, because a password alone deleted it', async () => {
  const app = await startApp()
  const { email, traces } = await accountWithTraces(app)
  await (await app.logIn(email)).client.fill('/account/delete', { email })
  await app.mail(email, /was deleted/)
  await expectWipedAfterAMonth(app, traces)
})

test('nor of one that an earlier release deleted without overwriting it', async () => {
  const app = await startApp()
  const { traces } = await accountWithTraces(app)
  await app.server.stop()
  new Sqlite(`${app.env.DATA_DIR}/countersign.db`).exec('DELETE FROM "User"').close()
  expect(readable(app, traces)).toEqual(traces)
  await expectWipedAfterAMonth(app, traces)
})
