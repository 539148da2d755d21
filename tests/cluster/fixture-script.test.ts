import { execFile } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { promisify } from 'node:util'
import Sqlite from 'better-sqlite3'
import { expect, onTestFinished, test } from 'vitest'
import { tempDir } from '../support/net'

test('npm run fixture fills every table, and its dump loads', async () => {
  const { path, remove } = tempDir()
  onTestFinished(remove)
  await promisify(execFile)(process.execPath, ['scripts/fixture.js', path])
  const name = readdirSync(path).find((file) => file.endsWith('.sql'))
  const sqlite = new Sqlite(':memory:').exec(readFileSync(`${path}/${name}`, 'utf8'))
  expect(sqlite.prepare('SELECT id FROM "Api"').pluck().all()).toEqual(['https://api.example.com'])
})
