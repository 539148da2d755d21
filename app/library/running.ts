// Starts an instance for a host.
import type { Config } from '~/base/config'
import { openDatabase } from '~/db/open'
import { announceStart } from '~/server/announce'
import { findMissingDatabase, recordIn } from '~/server/command-settings'
import { findConfig } from '~/server/config/load'
import { Cookies } from '~/server/express/cookies'
import { describeHost, storeRecord } from '~/server/host-record'
import { startInstance, type Instance } from '~/server/instance'
import type { Environment } from '~/server/settings'
import { Keeper } from './keeper'
import { readHostSettings, type HostSettings } from './settings'

export interface Running extends Instance, HostSettings {
  cookies: Cookies
  /** What the host passed in code. */
  given: { settings: Environment; config?: Config }
  /** True until a request has shown the port, if APP_URL is not set. */
  guessesPort: boolean
  /** The hints that were printed, so that each is printed once. */
  hints: Set<string>
}

export type Host = Keeper<Running>

/** The hosts, by database. Some hot reloads load this module again too, so the map is global. */
const hosts = ((globalThis as Record<symbol, unknown>)[Symbol.for('countersign')] ??=
  new Map()) as Map<string, Host>

/** Lets `countersign/testing` reach the services behind an `auth`. */
export const hostOf = new WeakMap<object, Host>()

/** Finds the port of the last start without APP_URL, so that links are right before any request. */
async function findLastPort({ settings, mayBeHosts }: HostSettings): Promise<number | undefined> {
  if (!mayBeHosts && findMissingDatabase(settings)) return undefined
  const record = await recordIn(openDatabase(settings.database, { mayBeHosts }))
  return Number(/^http:\/\/localhost:(\d+)\/auth$/.exec(record?.url ?? '')?.[1]) || undefined
}

async function start(given: Running['given'], shownPort?: number): Promise<Running> {
  let read = readHostSettings(given.settings, { shownPort })
  const guessesPort = !read.hasUrl && !shownPort
  // This also refuses a database that may be the host's.
  if (guessesPort || read.mayBeHosts)
    read = readHostSettings(given.settings, { shownPort, lastPort: await findLastPort(read) })
  const instance = await startInstance(read.settings, { config: given.config })
  try {
    await storeRecord(instance.app.db, await describeHost(instance, given.settings))
  } catch (error) {
    await instance.stop()
    throw error
  }
  return {
    ...instance,
    ...read,
    cookies: new Cookies(read.settings),
    given,
    guessesPort,
    hints: new Set(),
  }
}

/** Starts Countersign, in place of any instance that this process runs on the same database. */
export async function startHost(given: Running['given']): Promise<Host> {
  // A mistake is found before the instance that runs is stopped.
  const { database, CONFIG_FILE } = readHostSettings(given.settings).settings
  await findConfig(CONFIG_FILE, given.config)
  const key = database.engine === 'sqlite' ? database.file : database.url
  const host = hosts.get(key) ?? new Keeper()
  hosts.set(key, host)
  const isReload = await host.settled()
  await host.replace(() => start(given))
  const { guessesPort, app } = host.latest
  if (!isReload && app.log.isLevelEnabled('info'))
    announceStart(host.latest, guessesPort ? app.site.path : app.site.url)
  return host
}

/**
 * Without APP_URL, moves to the port of the host's first request. Returns a promise only if that
 * takes a new start.
 */
export function followPort(host: Host, port?: number): Promise<void> | undefined {
  const running = host.latest
  if (!running.guessesPort || !port || !host.isOpen) return undefined
  running.guessesPort = false
  if (Number(new URL(running.app.site.url).port || 80) === port) return undefined
  return host
    .replace(() => start(host.latest.given, port))
    .catch((err: unknown) => running.app.log.error({ err }, 'Countersign could not start again'))
}
