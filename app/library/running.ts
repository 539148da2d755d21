// Starts an instance for a host.
import type { Config } from '~/base/config'
import { openDatabase } from '~/db/open'
import { announceStart } from '~/server/announce'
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
  /** The port that a request has shown, if APP_URL is not set. */
  port?: number
  /** True once the link with the local inbox's key has been printed. */
  hasShownKey?: boolean
}

export type Host = Keeper<Running>

/** The hosts, by database. Some hot reloads load this module again too, so the map is global. */
const hosts = ((globalThis as Record<symbol, unknown>)[Symbol.for('countersign')] ??=
  new Map()) as Map<string, Host>

/** Lets `countersign/testing` reach the services behind an `auth`. */
export const hostOf = new WeakMap<object, Host>()

async function start(given: Running['given'], port?: number): Promise<Running> {
  const read = readHostSettings(given.settings, port)
  if (read.mayBeHosts)
    await (await openDatabase(read.settings.database, { mayBeHosts: true })).close()
  const instance = await startInstance(read.settings, { config: given.config })
  try {
    await storeRecord(instance.app.db, await describeHost(instance, given.settings))
  } catch (error) {
    await instance.stop()
    throw error
  }
  return { ...instance, ...read, cookies: new Cookies(read.settings), given, port }
}

/** Starts Countersign, in place of any instance that this process runs on the same database. */
export async function startHost(given: Running['given']): Promise<Host> {
  const { database } = readHostSettings(given.settings).settings
  const key = database.engine === 'sqlite' ? database.file : database.url
  const host = hosts.get(key) ?? new Keeper()
  hosts.set(key, host)
  const isReload = await host.settled()
  await host.replace(() => start(given, isReload ? host.latest.port : undefined))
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
  if (!running.guessesPort || running.port || !port || !host.isOpen) return undefined
  running.port = port
  if (Number(new URL(running.app.site.url).port || 80) === port) return undefined
  return host
    .replace(() => start(running.given, port))
    .catch((err: unknown) => running.app.log.error({ err }, 'Countersign could not start again'))
}
