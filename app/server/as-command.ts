// Opens an installation from another process than its server's, as the commands do.
import type { Config } from '~/base/config'
import { messageOf } from '~/base/errors'
import { setUpCommand, type CommandSetUp } from './command-settings'
import { findConfig } from './config/load'
import type { HostRecord } from './host-record'
import { createLogger } from './logger'
import type { Environment } from './settings'
import { closeTransports } from './transports'
import { wire, type Wired } from './wire'

export type Opened = Wired & { close(): Promise<void> }

/** Adds the host's fields to the configuration, and a hook that fails for each that is missing. */
async function configFor({ fields, hooks }: HostRecord, file?: string): Promise<Config> {
  let advice =
    'Move the configuration to countersign.config.js, or start the app if it has changed.'
  // The host may load a file that Node alone cannot, and most commands need no hook.
  const found = await findConfig(file).catch((error: unknown): Config => {
    advice = messageOf(error)
    return {}
  })
  const fail = () => Promise.reject(new Error(`this command cannot see it in your app. ${advice}`))
  const failing = Object.fromEntries(hooks.map((name) => [name, fail]))
  return { fields: { ...found.fields, ...fields }, hooks: { ...failing, ...found.hooks } }
}

export async function openServices(
  { settings, record }: CommandSetUp,
  logLevel = 'warn',
): Promise<Opened> {
  const config = record && (await configFor(record, settings.CONFIG_FILE))
  const wired = await wire(settings, createLogger(logLevel, process.stderr), { config })
  async function close(): Promise<void> {
    closeTransports(wired.transports)
    await wired.app.funnel.flush()
    await wired.app.db.close()
  }
  return { ...wired, close }
}

/** Makes the services, and starts no worker: a running server sends what they queue. */
export async function openAsCommand(environment: Environment): Promise<Opened> {
  return openServices(await setUpCommand(environment))
}
