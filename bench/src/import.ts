// A large import beside a running server, and what imported hashes do to the time of a wrong password.
import { execFile } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { createWriteStream, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { expectAnswer } from './http'
import { using, type Lines, type Setup } from './measure'
import { figure, latency } from './report'
import { percentile, timed } from './rounds'
import { cliOf, installOurs, scratch, type Server } from './servers'
import { addressOf, ours, postForm } from './work'

const WRONG_PASSWORDS = 30

const foreignHashes = (
  JSON.parse(readFileSync('tests/fixtures/foreign-hashes.json', 'utf8')) as { hash: string }[]
).map(({ hash }) => hash)

async function saveFile(lines: Iterable<string>): Promise<string> {
  const file = join(scratch, randomUUID())
  await pipeline(lines, createWriteStream(file))
  return file
}

/** Returns the most memory that the command had, in MB. It fails unless all `count` rows are imported. */
async function runImport(server: Server, file: string, count: number): Promise<number> {
  const probe = new URL('../peak-memory.js', import.meta.url).href
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--import', probe, cliOf(), 'users', 'import', file, '--json'],
    { cwd: scratch, env: { NODE_ENV: 'production', DATA_DIR: server.dataDir } },
  )
  if ((JSON.parse(stdout) as { imported: number }).imported !== count) throw new Error(stdout)
  return (Number(stderr.split('\n').pop()) * 1024) / 1e6
}

/** In no order, which is the hardest for the indexes. */
function randomRow(): Record<string, unknown> {
  const name = randomUUID().slice(0, 13)
  return {
    email: `${name}@example.org`,
    id: randomUUID(),
    name,
    password_hash: foreignHashes[0],
    email_verified: true,
    groups: ['staff'],
    created_at: '2024-03-25 14:30',
  }
}

function* asCsv(count: number): Generator<string> {
  yield `${Object.keys(randomRow()).join()}\n`
  for (let row = 0; row < count; row++) yield `${Object.values(randomRow()).join()}\n`
}

function* asJsonArray(count: number): Generator<string> {
  for (let row = 0; row < count; row++) yield `${row ? ',' : '['}${JSON.stringify(randomRow())}`
  yield ']'
}

/** Each into a new database, while one person after another signs in. */
export async function importAMillion({ sink }: Setup): Promise<Lines> {
  const lines: Lines = {}
  for (const [format, write] of Object.entries({ CSV: asCsv, 'one JSON array': asJsonArray }))
    for (const count of [100_000, 1_000_000]) {
      const file = await saveFile(write(count))
      await using((await installOurs(sink, 10_000))(), async (server) => {
        const signIn = ours(server, sink)['code-sign-in']
        const [began, times] = [performance.now(), [] as number[]]
        let isRunning = true
        const importing = runImport(server, file, count).finally(() => (isRunning = false))
        for (; isRunning; await sleep(100)) times.push(await timed(signIn))
        lines[`import of ${count.toLocaleString('en')} rows as ${format}`] =
          `${figure((performance.now() - began) / 1000)} s, peak ${figure(await importing)} MB; code-sign-in meanwhile ${latency(times)}`
      })
    }
  return lines
}

/** One request at a time, each for an address not used before, with the kinds in turn. */
export async function importedAgainstUnknown({ sink }: Setup): Promise<Lines> {
  const starts = { bcrypt: /^\$2/, PBKDF2: /^pbkdf2_sha256/, scrypt: /^[0-9a-f]{32}:/ }
  const addresses = (kind: string) =>
    Array.from({ length: WRONG_PASSWORDS }, (_, turn) => `${kind}${turn}@example.net`)
  const rows = Object.entries(starts).flatMap(([kind, start]) =>
    addresses(kind).map((email) => `${email},${foreignHashes.find((hash) => start.test(hash))}\n`),
  )
  return using((await installOurs(sink, 10_000))(), async (server) => {
    await runImport(server, await saveFile(['email,password_hash\n', ...rows]), rows.length)
    const kinds = ['unknown', 'own', ...Object.keys(starts)].map((name) => ({
      name,
      times: [] as number[],
    }))
    for (let turn = 0; turn < WRONG_PASSWORDS; turn++) {
      for (const { name, times } of kinds) {
        const email = name === 'own' ? addressOf(turn) : (addresses(name)[turn] ?? '')
        const fields = { email, password: 'not the password' }
        times.push(
          await timed(async () => expectAnswer(await postForm(server, '/login', fields), 400)),
        )
      }
    }
    return {
      'wrong password after an import, median ms': kinds
        .map(({ name, times }) => `${name} ${figure(percentile(times, 0.5))}`)
        .join(', '),
    }
  })
}
