// SQLite stores any text as a date, so it can show what happens to one that cannot be read.
import Sqlite from 'better-sqlite3'
import { expect, test } from 'vitest'
import { useApp } from '../support/app'
import { newAddress, NEW_PASSWORD, otherThan } from '../support/driver'

const app = useApp()

/** As text it sorts after every real date. */
function garble(table, column) {
  const sqlite = new Sqlite(`${app.env.DATA_DIR}/countersign.db`)
  sqlite.exec(`UPDATE "${table}" SET "${column}" = '31/12/2026 10:00:00'`).close()
}

test.each(['createdAt', 'lastUsedAt'])(
  'a session whose %s cannot be read is none',
  async (column) => {
    const { client } = await app.signUp()
    garble('Session', column)
    expect(await client.user()).toBeNull()
  },
)

test('a code, link or grant whose expiry cannot be read lets nobody in', async () => {
  const { email } = await app.signUp()
  const reset = await app.ask('/forgot-password', email)
  const form = await reset.page.submit({ code: reset.code })
  const { client, page, code, link } = await app.ask('/magic-link', email)
  garble('Verification', 'expiresAt')
  garble('Grant', 'expiresAt')
  await page.submit({ code })
  await client.post(link)
  await form.submit({ password: NEW_PASSWORD })
  expect([await client.user(), await form.client.user()]).toEqual([null, null])
})

test('wrong guesses whose time cannot be read still count', async () => {
  const email = newAddress()
  const owner = await app.ask('/signup', email)
  for (const path of ['/magic-link', '/forgot-password']) {
    const { page, code } = await app.ask(path, email)
    for (let i = 0; i < 5; i++) await page.submit({ code: otherThan(code) })
  }
  garble('Charge', 'createdAt')
  expect((await owner.page.submit({ code: owner.code })).path).not.toBe('/onboarding')
})
