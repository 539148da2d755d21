// `~/countersign/testing`: the built app with its configuration, for a team's own tests.
import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer, type AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import type { Database } from '~/db/database'
import type { Session } from '~/flows/session'
import { TestBrowser } from '~/library/testing/browser'
import { Mailbox } from '~/library/testing/mailbox'
import { signIn as signInWith } from '~/library/testing/sign-in'
import type { SignInOptions, TestMail } from '~/library/testing/types'
import type { startServer } from '~/server/start'

const BUILD = new URL('../../build/app/start.js', import.meta.url).href
const CLI = fileURLToPath(new URL('cli.js', BUILD))

export type { SignInOptions, TestMail }

export interface TestUser extends Readonly<Session['user']> {
  browser: TestBrowser
}

export interface TestApp {
  url: string
  db: Database
  /** A browser that is not signed in. */
  browser(): TestBrowser
  /** Goes through the real pages, so your hooks run. */
  signIn(options?: SignInOptions): Promise<TestUser>
  /** Waits for the oldest mail to this address that matches, and that was not returned before. */
  mail(to: string, subject?: RegExp): Promise<TestMail>
  /** Runs a command on the same data, such as `users delete ID`, and returns what it prints. */
  run(...args: string[]): Promise<string>
  stop(): Promise<void>
}

async function freePort(): Promise<string> {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  return String(port)
}

/** Starts the last build on an empty SQLite database. It reads no `.env`, only these settings. */
export async function startApp(settings: Record<string, string> = {}): Promise<TestApp> {
  const build = (await import(/* @vite-ignore */ BUILD)) as { startServer: typeof startServer }
  const DATA_DIR = mkdtempSync(join(tmpdir(), 'countersign-'))
  const roomy = {
    RATE_LIMIT_FORMS: '1000000',
    RATE_LIMIT_PAGES: '1000000',
    UNPROVED_MAILS_PER_HOUR: '1000000',
  }
  const defaults = { PORT: await freePort(), DATA_DIR, LOG_LEVEL: 'error', ...roomy }
  const server = await build.startServer({ ...defaults, ...settings })
  const { db, site } = server.app
  const mailbox = new Mailbox(() => server)
  const newBrowser = () => new TestBrowser(site.origin)

  async function signIn(options?: SignInOptions): Promise<TestUser> {
    const browser = newBrowser()
    return { ...(await signInWith(server.app, mailbox, browser, options)), browser }
  }

  async function run(...args: string[]): Promise<string> {
    const env = { NODE_ENV: 'production' as const, ...defaults, ...settings }
    const options = { cwd: DATA_DIR, env }
    return (await promisify(execFile)(process.execPath, [CLI, ...args], options)).stdout
  }

  async function stop(): Promise<void> {
    await server.stop()
    rmSync(DATA_DIR, { recursive: true, force: true })
  }
  return { url: site.url, db, browser: newBrowser, signIn, mail: mailbox.withSubject, run, stop }
}
