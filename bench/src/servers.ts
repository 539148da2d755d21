import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { hash } from '@node-rs/argon2'
import Sqlite from 'better-sqlite3'
import { hashToken } from '~/base/tokens'
import { call, freePort, type Sink } from './http'

export const PASSWORD = 'plum harbour violin 47'
export const HASH_COST = { memoryCost: 19456, timeCost: 2, parallelism: 1 }

export const CLI = join(process.cwd(), 'build/app/cli.js')

export const scratch = mkdtempSync(join(tmpdir(), 'countersign-bench-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))

export interface Usage {
  cpuMs: number
  rssMb: number
  peakMb: number
}

export interface Server {
  port: number
  accounts: number
  dataDir: string
  /** From the start of the process to its first answer. */
  startMs: number
  usage(): Promise<Usage>
  stop(): Promise<void>
}

export type Seeder = (sqlite: Sqlite.Database, accounts: number) => void

async function launch(
  script: string,
  firstPath: string,
  accounts: number,
  sink: Sink,
  settings: { DATA_DIR: string; [name: string]: string },
): Promise<Server> {
  const port = await freePort()
  const mail = {
    RESEND_API_KEY: 're_bench',
    RESEND_BASE_URL: sink.url,
    MAIL_FROM: 'login@example.org',
  }
  const began = performance.now()
  const child = spawn(
    process.execPath,
    ['--import', new URL('../probe.js', import.meta.url).href, join(process.cwd(), script)],
    {
      cwd: scratch,
      env: { NODE_ENV: 'production', PORT: String(port), ...mail, ...settings },
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    },
  )
  while (!(await call(port, firstPath, { 'x-forwarded-for': '192.0.2.1' }).catch(() => false))) {
    if (child.exitCode !== null) throw new Error(`${script} ended`)
    await sleep(10)
  }
  return {
    port,
    accounts,
    dataDir: settings.DATA_DIR,
    startMs: performance.now() - began,
    async usage() {
      child.send('usage')
      return (await once(child, 'message'))[0] as Usage
    },
    async stop() {
      child.kill()
      await once(child, 'exit')
    },
  }
}

/** The token of the session that account number `index` was seeded with. */
export function seededToken(index: number): string {
  return index
    .toString()
    .replace(/\d/g, (digit) => 'bcdefghijk'.charAt(+digit))
    .padStart(32, 'a')
}

async function seed(folder: string, accounts: number, seedMore?: Seeder): Promise<void> {
  const sqlite = new Sqlite(join(folder, 'countersign.db'))
  sqlite.pragma('cache_size = -1000000')
  const [passwordHash, now] = [
    await hash(PASSWORD, HASH_COST),
    new Date().toISOString().replace('Z', '+00:00'),
  ]
  const user = sqlite.prepare(
    'INSERT INTO User (id, email, name, passwordHash, createdAt) VALUES (?, ?, ?, ?, ?)',
  )
  const session = sqlite.prepare(
    "INSERT INTO Session (id, userId, userAgent, ip, createdAt, lastUsedAt) VALUES (?, ?, 'bench', '127.0.0.1', ?, ?)",
  )
  sqlite.transaction(() => {
    for (let index = 0; index < accounts; index++) {
      const id = crypto.randomUUID()
      user.run(id, `user${index}@example.com`, 'Ada', passwordHash, now)
      session.run(hashToken(seededToken(index)), id, now, now)
    }
    seedMore?.(sqlite, accounts)
  })()
  sqlite.close()
}

/** Seeds an installation, and returns the function that starts the production build on it. */
export async function installOurs(
  sink: Sink,
  accounts: number,
  { postgresql, seedMore }: { postgresql?: string; seedMore?: Seeder } = {},
): Promise<(settings?: object) => Promise<Server>> {
  const DATA_DIR = mkdtempSync(join(scratch, 'ours-'))
  const high = { RATE_LIMIT_FORMS: '1000000000', RATE_LIMIT_PAGES: '1000000000' }
  const start = (settings = {}) =>
    launch('build/app/cli.js', '/signup', accounts, sink, {
      DATA_DIR,
      TRUST_PROXY: '1',
      ...high,
      ...settings,
    })
  await (await start()).stop()
  await seed(DATA_DIR, accounts, seedMore)
  if (!postgresql) return start
  execFileSync(process.execPath, [CLI, 'db', 'copy', postgresql], {
    cwd: scratch,
    env: { NODE_ENV: 'production', DATA_DIR },
    stdio: 'pipe',
  })
  return (settings) => start({ DATABASE_URL: postgresql, ...settings })
}

export function startTheirs(sink: Sink, accounts: number): Promise<Server> {
  const settings = {
    DATA_DIR: mkdtempSync(join(scratch, 'theirs-')),
    ACCOUNTS: String(accounts),
    PASSWORD,
  }
  return launch('bench/better-auth-server.js', '/api/auth/ok', accounts, sink, settings)
}
