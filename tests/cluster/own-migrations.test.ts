// A team's own migrations, in a copy of the build. The server reads them at its start, so nothing is built.
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { freePort, tempDir } from '../support/net'
import { cli, serve } from '../support/process'
import { APP_SECRET, createDatabase, startPostgresql } from '../support/services'

let postgresql
beforeAll(async () => void (postgresql = await startPostgresql()))
afterAll(() => postgresql.dispose())

/** Makes an installation that has run once, and then adds the file. Returns its command. */
async function installationWith(file, sql, DATABASE_URL = '') {
  const { path: cwd, remove } = tempDir()
  onTestFinished(remove)
  for (const path of ['build', 'prisma']) cpSync(path, `${cwd}/${path}`, { recursive: true })
  for (const path of ['lists', 'locales', 'node_modules', 'package.json'])
    symlinkSync(resolve(path), `${cwd}/${path}`)
  const where = { cwd, command: [process.execPath, 'build/app/cli.js'] }
  const env = { PORT: String(await freePort()), DATABASE_URL, APP_SECRET }
  await (await serve(env, where)).stop()

  mkdirSync(dirname(`${cwd}/${file}`), { recursive: true })
  writeFileSync(`${cwd}/${file}`, sql)
  return (...args) => cli(args, env, where)
}

test.each(['', 'postgresql/'])(
  'bad SQL in prisma/%smigrations is named, without a stack',
  async (engine) => {
    const file = `prisma/${engine}migrations/0003_it's-bad/migration.sql`
    const url = engine ? await createDatabase(postgresql.url) : ''
    const run = await installationWith(file, 'ALTER TABLE "Nothing" ADD x TEXT', url)
    const { code, stderr } = await run('serve')
    expect([code, stderr.trim().split('\n')]).toEqual([
      1,
      [expect.stringContaining(`${file} failed`)],
    ])
  },
)

test.each(['0010_x.sql', '0010_x/up.sql'])('%s is not passed over', async (name) => {
  const run = await installationWith(`prisma/migrations/${name}`, 'SELECT 1')
  expect((await run('serve')).stderr).toMatch(/0010_x.*must be a folder with a file migration\.sql/)
})

test('db copy refuses to leave a table behind', async () => {
  const run = await installationWith(
    'prisma/migrations/0010_sqlite-only/migration.sql',
    'CREATE TABLE "Extra" (x TEXT) -- no semicolon',
  )
  const { code, stderr } = await run('db', 'copy', await createDatabase(postgresql.url))
  expect([code, stderr]).toEqual([1, expect.stringContaining('The target has no table Extra')])
})
