// A command cannot see what a host app gives the library in code, so each start leaves a record of it.
import type { UserFields } from '~/base/config'
import type { Database } from '~/db/database'
import { sql } from '~/db/sql'
import type { Environment } from './settings'
import { SECRET_NAMES } from './settings/secret-files'
import type { Wired } from './wire'

export interface HostRecord {
  /** APP_URL as the host had it, which may be the library's default. */
  url: string
  /** The settings that were given in code, except the secret ones. */
  settings: Environment
  /** The names of the secret ones, and of the webhook's. */
  secrets: string[]
  fields: UserFields
  hooks: string[]
}

export async function describeHost(wired: Wired, given: Environment): Promise<HostRecord> {
  const { HOOK_NAMES } = await import('./config/schema')
  const { app } = wired
  const settings = { ...given }
  // A framework may have read the webhook from a file such as `.env.local`, and no event may be lost.
  const secrets = SECRET_NAMES.filter(
    (name) =>
      given[name] ||
      given[`${name}_FILE`] ||
      (wired.settings.WEBHOOK_URL && /^WEBHOOK_/.test(name)),
  )
  for (const name of secrets) settings[name] = settings[`${name}_FILE`] = undefined
  const hooks = HOOK_NAMES.filter((name) => app.config.hooks[name])
  return { url: app.site.url, settings, secrets, fields: app.config.fields, hooks }
}

export async function readRecord(db: Database): Promise<HostRecord | undefined> {
  const [row] = await db.read((tx) =>
    tx.$direct.query<{ json: string }>(sql`SELECT json FROM "HostRecord" WHERE id = 'host'`),
  )
  return row && (JSON.parse(row.json) as HostRecord)
}

/** Replaces the record, or removes it if none is given. It writes only if that changes something. */
export async function storeRecord(db: Database, record?: HostRecord): Promise<void> {
  const json = record && JSON.stringify(record)
  if (json === JSON.stringify(await readRecord(db))) return
  await db.write(async (tx) => {
    await tx.hostRecord.deleteMany()
    if (json) await tx.hostRecord.create({ data: { id: 'host', json } })
  })
}
