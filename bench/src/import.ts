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
import { CLI, installOurs, scratch, type Server } from './servers'
import { addressOf, ours, postForm } from './work'

const ROWS = 1_000_000
const WRONG_PASSWORDS = 30

const foreignHashes = (
  JSON.parse(readFileSync('tests/fixtures/foreign-hashes.json', 'utf8')) as { hash: string }[]
).map(({ hash }) => hash)

/** Returns the most memory that the command had, in MB. It fails unless all `count` rows are imported. */
async function runImport(server: Server, lines: Iterable<string>, count: number): Promise<number> {
  const file = join(scratch, `${randomUUID()}.csv`)
  await pipeline(lines, createWriteStream(file))
  const probe = new URL('../peak-memory.js', import.meta.url).href
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--import', probe, CLI, 'users', 'import', file, '--json'],
    { cwd: scratch, env: { NODE_ENV: 'production', DATA_DIR: server.dataDir } },
  )
  if ((JSON.parse(stdout) as { imported: number }).imported !== count) throw new Error(stdout)
  return (Number(stderr.split('\n').pop()) * 1024) / 1e6
}

/** In no order, which is the hardest for the indexes. */
function* randomRows(): Generator<string> {
  yield 'email,id,name,password_hash,email_verified,groups,created_at\n'
  for (let row = 0; row < ROWS; row++) {
    const name = randomUUID().slice(0, 13)
    yield `${name}@example.org,${randomUUID()},${name},${foreignHashes[0]},true,staff,2024-03-25 14:30\n`
  }
}

export async function importAMillion({ sink }: Setup): Promise<Lines> {
  return using((await installOurs(sink, 10_000))(), async (server) => {
    const signIn = ours(server, sink)['code-sign-in']
    const [began, times] = [performance.now(), [] as number[]]
    let isRunning = true
    const importing = runImport(server, randomRows(), ROWS).finally(() => (isRunning = false))
    for (; isRunning; await sleep(100)) times.push(await timed(signIn))
    return {
      'import of 1,000,000 rows': `${figure((performance.now() - began) / 1000)} s, peak ${figure(await importing)} MB`,
      'code-sign-in meanwhile, all of which succeeded': latency(times),
    }
  })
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
    await runImport(server, ['email,password_hash\n', ...rows], rows.length)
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
