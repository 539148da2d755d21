// What gives access in a restored database, compared with the database that it replaces.
import { existsSync } from 'node:fs'
import type Sqlite from 'better-sqlite3'
import { openFile } from './sqlite-binding'
import { toParameter } from './sqlite-values'

export interface Access {
  kind: string
  /** For the command that ends it, where that takes an id. */
  id: string
  name: string
  /** Whether it had been ended in the replaced database. Null if that cannot be read. */
  cameBack: boolean | null
}

interface Kind {
  /** Selects what works in a database: its `id`, its `name`, and a `version` that changes with its secret. */
  select(db: string): string
  /** There are too many of these to list those that never stopped working. */
  onlyIfBack?: boolean
}

const links = (purpose: string): Kind => ({
  select: (db) => `SELECT id, target AS name, '' AS version FROM ${db}."Verification"
    WHERE purpose = '${purpose}' AND state = 'pending' AND "expiresAt" > :now`,
})

const ofAccounts = (version: string, join: (db: string) => string = () => ''): Kind => ({
  select: (db) => `SELECT u.id, u.email AS name, ${version} AS version FROM ${db}."User" u
    ${join(db)} WHERE u."disabledAt" IS NULL AND u."deletedAt" IS NULL AND ${version} IS NOT NULL`,
  onlyIfBack: true,
})

/** In a table with `userId` and `removedAt`, or in a column of `User` that changes with it. */
export type StoredWayIn = { name: string } & ({ table: string } | { column: string })

function ofWayIn(stored: StoredWayIn): Kind {
  if ('column' in stored) return ofAccounts(`u."${stored.column}"`)
  return ofAccounts(
    'w.id',
    (db) => `JOIN ${db}."${stored.table}" w ON w."userId" = u.id AND w."removedAt" IS NULL`,
  )
}

const ACCOUNT = 'account'

const kindsWith = (waysIn: StoredWayIn[]): Record<string, Kind> => ({
  'API key': {
    select: (db) =>
      `SELECT id, name, hash AS version FROM ${db}."ApiKey" WHERE "revokedAt" IS NULL`,
  },
  'OpenID client': {
    select: (db) => `SELECT id, name, "secretHash" AS version FROM ${db}."OpenIdClient"`,
  },
  'take-back link': links('undo-email-change'),
  invitation: links('invitation'),
  [ACCOUNT]: ofAccounts("''"),
  'earlier address': ofAccounts('u.email'),
  'earlier password': ofAccounts('u."passwordHash"'),
  // For an account that has turned "passkeys only" on since.
  'sign-in without a passkey': ofAccounts(`iif(u."passkeysOnlySince" IS NULL, '', NULL)`),
  ...Object.fromEntries(waysIn.map((stored) => [stored.name, ofWayIn(stored)])),
  group: ofAccounts('m.id', (db) => `JOIN ${db}."Membership" m ON m."userId" = u.id`),
})

type Row = Pick<Access, 'id' | 'name'>

function list(sqlite: Sqlite.Database, kind: string, { select, onlyIfBack }: Kind): Access[] {
  const run = (query: string) =>
    sqlite.prepare(query).all({ now: toParameter(new Date()) }) as Row[]
  let back: Row[] | undefined
  try {
    back = run(`SELECT DISTINCT id, name FROM (${select('main')}) WHERE id IN (SELECT id FROM (
      SELECT id, version FROM (${select('main')})
      EXCEPT SELECT id, version FROM (${select('replaced')})))`)
  } catch {
    // The replaced database is missing, damaged, or of an older release.
  }
  const ids = back && new Set(back.map(({ id }) => id))
  const rows = onlyIfBack ? (back ?? []) : run(select('main'))
  return rows.map(({ id, name }) => ({ kind, id, name, cameBack: ids?.has(id) ?? null }))
}

/** One without an account is a new installation, which has ended nothing. */
function attachIfUsed(sqlite: Sqlite.Database, replaced: string): boolean {
  if (!existsSync(replaced)) return false
  try {
    sqlite.prepare('ATTACH ? AS replaced').run(replaced)
    const used = ['User', 'AuditEntry'].some((table) =>
      sqlite.prepare(`SELECT 1 FROM replaced."${table}"`).get(),
    )
    if (!used) sqlite.exec('DETACH replaced')
    return used
  } catch {
    return false
  }
}

export function listRestoredAccess(
  restored: string,
  replaced: string,
  waysIn: StoredWayIn[],
): { compared: boolean; access: Access[] } {
  const sqlite = openFile(restored)
  try {
    const compared = attachIfUsed(sqlite, replaced)
    const all = Object.entries(kindsWith(waysIn)).flatMap(([name, kind]) =>
      list(sqlite, name, kind),
    )
    // An account that is back brings all of its ways in.
    const accounts = new Set(all.filter(({ kind }) => kind === ACCOUNT).map(({ id }) => id))
    return { compared, access: all.filter(({ kind, id }) => kind === ACCOUNT || !accounts.has(id)) }
  } finally {
    sqlite.close()
  }
}
