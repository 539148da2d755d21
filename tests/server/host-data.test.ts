// A host's own database and folders, which our settings may name by accident.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import Sqlite from 'better-sqlite3'
import { expect, inject, onTestFinished, test } from 'vitest'
import { startApp } from '../support/app'
import { freePort, tempDir } from '../support/net'
import { cli, serve } from '../support/process'
import { APP_SECRET, createDatabase, sql } from '../support/services'

const postgresql = inject('postgresql')

function emptyFolder() {
  const { path, remove } = tempDir()
  onTestFinished(remove)
  return path
}

/** `state` changes with any write: it is the file and those beside it, or the schema's relations. */
async function hostsDatabase(statements) {
  const cwd = emptyFolder()
  if (postgresql) {
    const DATABASE_URL = await createDatabase(postgresql)
    await sql(DATABASE_URL, statements)
    const relations = "SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace"
    return { cwd, env: { DATABASE_URL, APP_SECRET }, state: () => sql(DATABASE_URL, relations) }
  }
  new Sqlite(`${cwd}/dev.db`).exec(statements).close()
  const state = () => [readdirSync(cwd), readFileSync(`${cwd}/dev.db`, 'base64')]
  return { cwd, env: { DATABASE_URL: 'file:./dev.db' }, state }
}

test.each([
  ['a table User', 'CREATE TABLE "User" (id TEXT)'],
  ['unrelated tables', 'CREATE TABLE orders (id TEXT)'],
  [
    'a migration that is named like ours',
    `CREATE TABLE _prisma_migrations (migration_name TEXT, finished_at TEXT, rolled_back_at TEXT);
     INSERT INTO _prisma_migrations VALUES ('0001_init', '2026-01-01', NULL)`,
  ],
])("a host's database with %s is refused, untouched", async (_, statements) => {
  const { cwd, env, state } = await hostsDatabase(statements)
  const before = await state()
  expect(await cli(['users', 'list'], env, { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/another app's tables.* Set COUNTERSIGN_DATABASE_URL/),
  })
  expect(await state()).toEqual(before)
})

test.skipIf(postgresql)("a backup is neither made of a host's file nor put over it", async () => {
  const backup = `${emptyFolder()}/backup.db`
  await cli(['backup', backup], (await startApp({ APP_SECRET })).env)
  const { cwd, env, state } = await hostsDatabase('CREATE TABLE "User" (id TEXT)')
  const before = state()
  for (const args of [
    ['restore', backup],
    ['backup', 'copy.db'],
  ])
    expect((await cli(args, { ...env, APP_SECRET }, { cwd })).stderr).toMatch("another app's")
  expect(state()).toEqual(before)
})

test.runIf(postgresql)("a schema of our own can lie beside a host's tables", async () => {
  const { cwd, env, state } = await hostsDatabase('CREATE TABLE "User" (id TEXT)')
  const before = await state()
  const COUNTERSIGN_DATABASE_URL = `${env.DATABASE_URL}?schema=auth`
  expect((await cli(['users', 'list'], { ...env, COUNTERSIGN_DATABASE_URL }, { cwd })).code).toBe(0)
  expect(await state()).toEqual(before)
})

test("a tool's table does not make a database another app's", async () => {
  const { cwd, env } = await hostsDatabase(
    postgresql
      ? 'CREATE TABLE spatial_ref_sys (id TEXT); ALTER EXTENSION plpgsql ADD TABLE spatial_ref_sys'
      : 'CREATE TABLE _litestream_seq (id INTEGER)',
  )
  expect((await cli(['users', 'list'], env, { cwd })).code).toBe(0)
})

test.skipIf(postgresql).each([
  ['a new folder', false],
  ["a host's own folder", true],
])("in %s ./data, Git ignores our files and sees the host's", async (_, exists) => {
  const cwd = emptyFolder()
  if (exists) mkdirSync(`${cwd}/data`)
  await (await serve({ PORT: String(await freePort()) }, { cwd })).stop()
  writeFileSync(`${cwd}/data/products.json`, '[]')
  const git = (...args) => execFileSync('git', args, { cwd, encoding: 'utf8' })
  git('init', '--quiet')
  expect(git('status', '--porcelain', '-uall')).toBe('?? data/products.json\n')
})

test.skipIf(postgresql)("a host's own data/.gitignore stays as it is", async () => {
  const cwd = emptyFolder()
  mkdirSync(`${cwd}/data`)
  writeFileSync(`${cwd}/data/.gitignore`, '*.csv\n')
  await (await serve({ PORT: String(await freePort()) }, { cwd })).stop()
  expect(readFileSync(`${cwd}/data/.gitignore`, 'utf8')).toBe('*.csv\n')
})
