// A backup, beside the database that it replaces.
import { hashToken } from '~/base/tokens'
import type { Work } from '~/db/database'
import type { Services } from '../../services'
import { findByIds, findRows, idsOf, inPages, type Reader } from './tables'

export interface Difference {
  kind: string
  /** For the commands that take an id. */
  id: string
  name: string
}

/** The tables that say when an account, a key or a client was changed, and the column that names it. */
const RECORDS = [
  ['Activity', 'userId'],
  ['AuditEntry', 'targetId'],
] as const

export interface Comparison {
  /** Its database is the backup. */
  app: Services
  replaced: Reader
  /** Changes the backup, unless only the differences are wanted. */
  write(work: Work<unknown>): Promise<unknown>
  differences: Difference[]
  /** The time of the newest record in the replaced database. It knows of nothing later. */
  knownUntil: Date
  /** The time of its oldest record in each table. Earlier ones may have been swept. */
  keptSince: Record<(typeof RECORDS)[number][0], Date>
}

function arrivalOf(row?: { createdAt: Date; importedAt?: Date | null }): number | undefined {
  return (row?.importedAt ?? row?.createdAt)?.getTime()
}

/** False for another installation, such as a trial on the new machine, which has ended nothing. */
export async function isSameInstallation(backup: Reader, replaced: Reader): Promise<boolean> {
  for (const model of ['AuditEntry', 'User', 'ApiKey', 'OpenIdClient'] as const)
    for await (const page of inPages(backup, model)) {
      const ids = idsOf(page)
      const others = await findByIds(replaced, model, ids)
      // The same file or script gives the same ids in any installation, but at another time.
      if (page.some((row) => arrivalOf(row) === arrivalOf(others.get(row.id)))) return true
      if ((await findByIds(replaced, 'ErasedAccount', ids.map(hashToken))).size > 0) return true
    }
  return false
}

export async function findTimes(
  replaced: Reader,
): Promise<Pick<Comparison, 'knownUntil' | 'keptSince'>> {
  const span = { _min: { createdAt: true }, _max: { createdAt: true } } as const
  const [activity, audit] = await replaced.read(
    async (tx) => [await tx.activity.aggregate(span), await tx.auditEntry.aggregate(span)] as const,
  )
  const knownUntil = new Date(
    Math.max(...[activity, audit].map(({ _max }) => +(_max.createdAt ?? 0))),
  )
  const Activity = activity._min.createdAt ?? knownUntil
  const AuditEntry = audit._min.createdAt ?? knownUntil
  return { knownUntil, keptSince: { Activity, AuditEntry } }
}

async function listRecords(
  db: Reader,
  [model, column]: (typeof RECORDS)[number],
  ids: string[],
): Promise<[id: string, at: Date][]> {
  const rows = await findRows(db, model, { [column]: { in: ids } })
  return rows.map((row) => ['userId' in row ? row.userId : (row.targetId ?? ''), row.createdAt])
}

/**
 * Which of these accounts, keys and clients the backup has in a later state than the replaced
 * database. That happens if the replaced one is itself an old copy, as on a spare machine.
 */
export async function findLaterInBackup(
  { app, replaced, keptSince }: Comparison,
  ids: string[],
): Promise<Set<string>> {
  const lastChange = new Map<string, number>()
  for (const records of RECORDS)
    for (const [id, at] of await listRecords(replaced, records, ids))
      lastChange.set(id, Math.max(+at, lastChange.get(id) ?? 0))
  const later = new Set<string>()
  for (const records of RECORDS)
    for (const [id, at] of await listRecords(app.db, records, ids))
      if (at > keptSince[records[0]] && +at > (lastChange.get(id) ?? 0)) later.add(id)
  return later
}
