// Opens a dump from tests/fixtures, on the engine that this run tests.
import { readdirSync, readFileSync } from 'node:fs'
import Sqlite from 'better-sqlite3'
import { inject, onTestFinished } from 'vitest'
import { startApp } from './app'
import { freeze, thaw } from './clock'
import { tempDir } from './net'
import { createDatabase, sql } from './services'

const MIGRATIONS = 'prisma/postgresql/migrations'

/** `number` is that of the last migration in the dump. */
export function fixture(number) {
  const dump = readFileSync(`tests/fixtures/used-${number}.sql`, 'utf8')
  const known = JSON.parse(readFileSync(`tests/fixtures/used-${number}.json`, 'utf8'))

  async function restore(moreRows = '') {
    const postgresql = inject('postgresql')
    if (!postgresql) {
      const folder = tempDir()
      onTestFinished(folder.remove)
      new Sqlite(`${folder.path}/used.db`).exec(dump + moreRows).close()
      return `file:${folder.path}/used.db`
    }
    const url = await createDatabase(postgresql)
    const record = /CREATE TABLE _prisma_migrations[^;]*;/
      .exec(dump)[0]
      .replaceAll('DATETIME', 'TIMESTAMPTZ')
    const schema = readdirSync(MIGRATIONS)
      .filter((name) => dump.includes(`'${name}'`))
      .map((name) => readFileSync(`${MIGRATIONS}/${name}/migration.sql`, 'utf8'))
    await sql(url, [record, ...schema, ...dump.match(/^INSERT .*/gm), moreRows].join('\n'))
    return url
  }

  async function startUpgraded(moreRows) {
    freeze(known.at)
    onTestFinished(thaw)
    const app = await startApp({
      DATABASE_URL: await restore(moreRows),
      APP_SECRET: known.secret,
      APP_URL: 'http://localhost',
    })
    const browser = (cookies) => Object.assign(app.client(), { cookies: new Map(cookies) })
    return { app, browser }
  }

  return { dump, known, restore, startUpgraded }
}
