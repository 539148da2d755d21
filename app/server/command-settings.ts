// The settings of a command: those of its environment, and those in the record of a host app.
import { existsSync, statSync } from 'node:fs'
import { messageOf, OperatorError } from '~/base/errors'
import type { Database } from '~/db/database'
import { openDatabase } from '~/db/open'
import { prepareDataDir } from './data-dir'
import { readRecord, type HostRecord } from './host-record'
import { findKeyring } from './secret'
import { parseSettings, type Environment, type Settings } from './settings'
import { schema } from './settings/schema'

export interface CommandSetUp {
  settings: Settings
  record?: HostRecord
  /** The secret settings that only the host's code has. Their values in `settings` are stand-ins. */
  unseen: string[]
}

/** Matches the settings that lead to the data. A command needs them before it can read the record. */
const FINDS_DATA = /^(COUNTERSIGN_)?(DATA_DIR|DATABASE_URL|APP_SECRET)(_FILE)?$/

/**
 * One of these is valid for each secret setting. A command only queues mails and events, so it must
 * know that a provider is set, and never uses the value.
 */
const STAND_INS = [
  ...['AC', 'whsec_AC'].map((start) => start + '0'.repeat(30)),
  ...['https', 'smtp', 'redis'].map((scheme) => `${scheme}://unseen.invalid`),
]

function standInFor(name: string): string | undefined {
  const setting = schema.shape[name as keyof typeof schema.shape]
  return STAND_INS.find((value) => setting?.safeParse(value).success)
}

/** Reads only the settings that say where the data and the secret are. */
export function locateData(environment: Environment): Settings {
  const given = Object.entries(environment).filter(([name]) => FINDS_DATA.test(name))
  return parseSettings(Object.fromEntries(given))
}

/** Says so if the settings name a SQLite file that does not exist. */
export function findMissingDatabase({ database }: Settings): string | undefined {
  if (database.engine !== 'sqlite') return undefined
  if (existsSync(database.file) && statSync(database.file).size > 0) return undefined
  return `There is no database at ${database.file}. Run this where the server runs, or set DATA_DIR.`
}

/** Only a server makes a SQLite database: elsewhere a missing one means the wrong folder. */
export function locateExistingData(environment: Environment): Settings {
  const data = locateData(environment)
  const missing = findMissingDatabase(data)
  if (missing) throw new OperatorError(missing)
  return data
}

export async function recordIn(opening: Promise<Database>): Promise<HostRecord | undefined> {
  const db = await opening
  return readRecord(db).finally(() => db.close())
}

export async function findRecord(environment: Environment): Promise<HostRecord | undefined> {
  const data = locateExistingData(environment)
  prepareDataDir(data)
  return recordIn(openDatabase(data.database))
}

export function askForSecrets(names: string[]): string {
  return `Your app has ${names.join(' and ')}, and no secret is stored. Set the same in the environment of this command.`
}

/** Lays the host's settings over the environment, as the library does. HOST and PORT are the host's. */
export function applyRecord(environment: Environment, record?: HostRecord): CommandSetUp {
  if (!record) return { settings: parseSettings(environment), unseen: [] }
  if (record.secrets.includes('APP_SECRET') && !findKeyring(locateData(environment)))
    throw new OperatorError(askForSecrets(['APP_SECRET']))

  const given = Object.entries(record.settings).filter(([name]) => !FINDS_DATA.test(name))
  const all: Environment = { ...environment, ...Object.fromEntries(given), HOST: '', PORT: '' }
  all.APP_URL = all.APP_URL?.trim() || record.url
  const unseen = record.secrets.filter(
    (name) => !FINDS_DATA.test(name) && !all[name] && !all[`${name}_FILE`],
  )
  for (const name of unseen) all[name] = standInFor(name)
  try {
    return { settings: parseSettings(all), record, unseen }
  } catch (error) {
    throw new OperatorError(
      `${messageOf(error)}\nYour app last started at ${record.url}. Run this with the environment that it has there.`,
    )
  }
}

export async function setUpCommand(environment: Environment): Promise<CommandSetUp> {
  return applyRecord(environment, await findRecord(environment))
}
