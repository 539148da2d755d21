// The production build in this process, where a test can move its clock.
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, beforeAll, expect, inject, onTestFinished } from 'vitest'
import { startServer } from '../../build/app/start.js'
import './clock'
import { driver, localUrl, ROOMY } from './driver'
import { watchLocks } from './locks'
import { dataDir, freePort } from './net'
import { NO_CONFIG } from './process'
import { APP_SECRET, createDatabase } from './services'
import { COUNTS_STATEMENTS, uncounted } from './statements'
import { startTwoServers } from './two-servers'

/** Settings for a new installation, on the engine that this run tests. */
export async function newInstallation(settings = {}) {
  const folder = dataDir()
  const postgresql = inject('postgresql')
  const env = {
    PORT: String(await freePort()),
    DATA_DIR: folder.path,
    ...(postgresql && { DATABASE_URL: await createDatabase(postgresql) }),
    ...ROOMY,
    ...NO_CONFIG,
    ...settings,
  }
  if (env.DATABASE_URL?.startsWith('postgres')) env.APP_SECRET ??= APP_SECRET
  return { env, folder }
}

async function launch(settings, mailbox) {
  const { env, folder } = await newInstallation({ ...mailbox?.settings, ...settings })
  const log = []
  const startAll = inject('twoServers') ? startTwoServers : startServer
  const missingLocks = []
  let write
  async function start() {
    const server = await startAll(env, { log: { write: (line) => log.push(line) } })
    write =
      server.settings.database.engine === 'sqlite'
        ? await watchLocks(server, (fault) => missingLocks.push(fault))
        : (work) => server.app.db.write(work)
    return server
  }
  const ownQueries = (work) => uncounted(app.server.app.db, work)
  const app = {
    ...driver(localUrl(env), { origin: env.APP_URL, mailbox }),
    env,
    log,
    missingLocks,
    server: await start(),
    read: (work) => app.server.app.db.read(work),
    write: (work) => write(work),
    ...(COUNTS_STATEMENTS && { read: ownQueries, write: ownQueries }),
    async restart(changes) {
      await app.server.stop()
      Object.assign(env, changes)
      app.server = await start()
      // Lets fetch notice that the connections it kept are closed.
      await sleep(100)
    },
    async dispose() {
      await app.server.stop()
      folder.remove()
      expect(missingLocks).toEqual([])
    },
  }
  return app
}

/** An app for one test. */
export async function startApp(settings = {}, mailbox) {
  const app = await launch(settings, mailbox)
  onTestFinished(app.dispose)
  return app
}

/** The settings for an app under a path, at a port of its own. */
export async function underPath(path) {
  const PORT = String(await freePort())
  return { PORT, APP_URL: `http://localhost:${PORT}${path}` }
}

/** An app for all tests of a file. */
export function useApp(settings = {}) {
  let app
  beforeAll(async () => void (app = await launch(settings)))
  afterAll(() => app.dispose())
  return new Proxy({}, { get: (_, name) => app[name] })
}
