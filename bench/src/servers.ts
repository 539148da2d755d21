import { execFile, execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { hash } from '@node-rs/argon2'
import Sqlite from 'better-sqlite3'
import { hashToken } from '~/base/tokens'
import { call, freePort, type Sink } from './http'

export const PASSWORD = 'plum harbour violin 47'
export const ACCOUNTS = 10_000
export const GROUPS = ['editors', 'staff']
export const HASH_COST = { memoryCost: 19456, timeCost: 2, parallelism: 1 }

export function cliOf(checkout = process.cwd()): string {
  return join(checkout, 'build/app/cli.js')
}

export const scratch = mkdtempSync(join(tmpdir(), 'countersign-bench-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))

interface Usage {
  cpuMs: number
  rssMb: number
  peakMb: number
}

export interface Server {
  port: number
  accounts: number
  dataDir: string
  /** Runs a command of ours on the same data, and returns what it prints. */
  run(args: string[], input?: string): string
  /** The same, while this process goes on. */
  runBeside(args: string[]): Promise<string>
  /** From the start of the process to its first answer. */
  startMs: number
  usage(): Promise<Usage>
  stop(): Promise<void>
}

export type Seeder = (sqlite: Sqlite.Database, accounts: number) => void

function runCommand(args: string[], settings: Record<string, string>, input?: string): string {
  const env = { NODE_ENV: 'production' as const, ...settings }
  return execFileSync(process.execPath, args, {
    cwd: scratch,
    env,
    input,
    stdio: 'pipe',
  }).toString()
}

export function createKey(server: Server): string {
  return (JSON.parse(server.run(['keys', 'create', 'bench', '--json'])) as { key: string }).key
}

function mailTo({ url }: Sink): Record<string, string> {
  return { RESEND_API_KEY: 're_bench', RESEND_BASE_URL: url, MAIL_FROM: 'login@example.org' }
}

async function launch(
  script: string,
  firstPath: string,
  accounts: number,
  settings: { DATA_DIR: string; [name: string]: string },
): Promise<Server> {
  const port = await freePort()
  const began = performance.now()
  const child = spawn(
    process.execPath,
    ['--import', new URL('../probe.js', import.meta.url).href, resolve(script)],
    {
      cwd: scratch,
      env: { NODE_ENV: 'production', PORT: String(port), ...settings },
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
    run: (args, input) => runCommand([script, ...args], settings, input),
    async runBeside(args) {
      const options = { cwd: scratch, env: { NODE_ENV: 'production' as const, ...settings } }
      return (await promisify(execFile)(process.execPath, [script, ...args], options)).stdout
    },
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
    "INSERT INTO User (id, email, name, passwordHash, createdAt, language) VALUES (?, ?, ?, ?, ?, 'en')",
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
    // An account gets its user name at signup. An older baseline has none.
    if (sqlite.prepare("SELECT 1 FROM pragma_table_info('User') WHERE name = 'username'").get())
      sqlite.exec("UPDATE User SET username = replace(email, '@example.com', '')")
    seedMore?.(sqlite, accounts)
  })()
  sqlite.close()
}

/** Seeds an installation, and returns the function that starts the production build on it. */
export async function installOurs(
  sink: Sink,
  accounts: number,
  {
    postgresql,
    seedMore,
    checkout,
  }: { postgresql?: string; seedMore?: Seeder; checkout?: string } = {},
): Promise<(settings?: object, script?: string) => Promise<Server>> {
  const DATA_DIR = mkdtempSync(join(scratch, 'ours-'))
  const limits = [
    'RATE_LIMIT_FORMS',
    'RATE_LIMIT_PAGES',
    'RATE_LIMIT_API',
    'API_MAILS_PER_DAY',
    'UNPROVED_MAILS_PER_HOUR',
  ]
  const high = Object.fromEntries(limits.map((name) => [name, '1000000000']))
  const start = (settings = {}, script = cliOf(checkout)) =>
    launch(script, '/signup', accounts, {
      DATA_DIR,
      TRUST_PROXY: '1',
      ...mailTo(sink),
      ...high,
      ...settings,
    })
  await (await start()).stop()
  await seed(DATA_DIR, accounts, seedMore)
  if (!postgresql) return start
  runCommand([cliOf(checkout), 'db', 'copy', postgresql], { DATA_DIR })
  return (settings, script) => start({ DATABASE_URL: postgresql, ...settings }, script)
}

/** Returns the function that starts the build in a checkout, with no settings but a data folder. */
export function installUnconfigured(checkout: string): () => Promise<Server> {
  const DATA_DIR = mkdtempSync(join(scratch, 'unconfigured-'))
  return () => launch(cliOf(checkout), '/signup', 0, { DATA_DIR })
}

export function startTheirs(
  sink: Sink,
  { postgresql = '', extra }: { postgresql?: string; extra?: 'pages' | 'openid' } = {},
): Promise<Server> {
  return launch('bench/better-auth/server.js', '/api/auth/ok', ACCOUNTS, {
    DATA_DIR: mkdtempSync(join(scratch, 'theirs-')),
    DATABASE_URL: postgresql,
    WITH: extra ?? '',
    ACCOUNTS: String(ACCOUNTS),
    PASSWORD,
    ...mailTo(sink),
  })
}

/** Puts every account in two groups. */
export const seedGroups: Seeder = (sqlite) => {
  const insert = sqlite.prepare(
    "INSERT INTO Membership (id, userId, groupName) SELECT @name || ' ' || id, id, @name FROM User",
  )
  for (const name of GROUPS) insert.run({ name })
}
