// Opens an installation from another process than its server's, as the commands do.
import { existsSync, statSync } from 'node:fs'
import { OperatorError } from '~/base/errors'
import { createLogger } from './logger'
import { parseSettings, type Environment, type Settings } from './settings'
import { closeTransports } from './transports'
import { wire, type Wired } from './wire'

export type Opened = Wired & { close(): Promise<void> }

/** Says so if the settings name a SQLite file that does not exist. */
export function findMissingDatabase({ database }: Settings): string | undefined {
  if (database.engine !== 'sqlite') return undefined
  if (existsSync(database.file) && statSync(database.file).size > 0) return undefined
  return `There is no database at ${database.file}. Run this where the server runs, or set DATA_DIR.`
}

/** Only a server makes a SQLite database: elsewhere a missing one means the wrong folder. */
export function existingSettings(environment: Environment): Settings {
  const settings = parseSettings(environment)
  const missing = findMissingDatabase(settings)
  if (missing) throw new OperatorError(missing)
  return settings
}

export async function openServices(settings: Settings, logLevel = 'warn'): Promise<Opened> {
  const wired = await wire(settings, createLogger(logLevel, process.stderr))
  async function close(): Promise<void> {
    closeTransports(wired.transports)
    await wired.app.funnel.flush()
    await wired.app.db.close()
  }
  return { ...wired, close }
}

/** Makes the services, and starts no worker: a running server sends what they queue. */
export async function openAsCommand(environment: Environment): Promise<Opened> {
  return openServices(existingSettings(environment))
}
