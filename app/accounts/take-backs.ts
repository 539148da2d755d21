// The rows behind take-back links. The rules are in `flows/recovery/`.
import type { FieldValues } from '~/base/config'
import type { TakeBack as Row, Tx } from '~/db/database'
import { sql } from '~/db/sql'

/**
 * An account's state at one moment. Each kind of way in adds its own fields, in `flows/ways-in/`.
 * They name rows by id, and those rows are kept.
 */
export interface Snapshot {
  name: string | null
  /** Missing from a snapshot that was taken before accounts had one. */
  language?: string | null
  /** Missing from a snapshot that was taken before accounts had any. */
  fields?: FieldValues
}

/** A change that can be undone, without its snapshot. */
export type TakeBack = Omit<Row, 'snapshot'>

const omit = { snapshot: true } as const

export async function storeTakeBack(
  tx: Tx,
  takeBack: Omit<TakeBack, 'ordinal'>,
  snapshot: Snapshot,
): Promise<void> {
  const last = await tx.takeBack.findFirst({
    where: { userId: takeBack.userId },
    select: { ordinal: true },
    orderBy: { ordinal: 'desc' },
  })
  const ordinal = (last?.ordinal ?? 0) + 1
  await tx.takeBack.create({ data: { ...takeBack, ordinal, snapshot: JSON.stringify(snapshot) } })
}

export function findOpenTakeBack(tx: Tx, id: string): Promise<TakeBack | null> {
  return tx.takeBack.findFirst({ where: { id, expiresAt: { gt: new Date() } }, omit })
}

/** The oldest open one of an address. All open ones of an address belong to the same account. */
export async function findOldestTakeBack(tx: Tx, email: string): Promise<TakeBack | undefined> {
  const [row] = await tx.$direct.query<TakeBack>(sql`
    SELECT id, "userId", email, change, ordinal, browser, "userAgent", "createdAt", "expiresAt"
    FROM "TakeBack" WHERE email = ${email} AND "expiresAt" > ${new Date()}
    ORDER BY ordinal LIMIT 1`)
  return row
}

/** Those of an account, or only those of one of its addresses. Oldest first. */
export function listOpenTakeBacks(tx: Tx, userId: string, email?: string): Promise<TakeBack[]> {
  return tx.takeBack.findMany({
    where: { userId, email, expiresAt: { gt: new Date() } },
    orderBy: { ordinal: 'asc' },
    omit,
  })
}

export async function hasOpenTakeBack(tx: Tx, userId: string): Promise<boolean> {
  const where = { userId, expiresAt: { gt: new Date() } }
  return (await tx.takeBack.findFirst({ where, select: { id: true } })) !== null
}

export function listExpiredTakeBacks(tx: Tx, most: number, skip = 0): Promise<TakeBack[]> {
  return tx.takeBack.findMany({
    where: { expiresAt: { lte: new Date() } },
    orderBy: { expiresAt: 'asc' },
    take: most,
    skip,
    omit,
  })
}

export async function findSnapshot(tx: Tx, { id }: TakeBack): Promise<Snapshot | undefined> {
  const row = await tx.takeBack.findUnique({ where: { id } })
  return row ? (JSON.parse(row.snapshot) as Snapshot) : undefined
}

/** That of the account's oldest open link, which has the last word. */
export async function findOldestSnapshot(tx: Tx, userId: string): Promise<Snapshot | undefined> {
  const row = await tx.takeBack.findFirst({
    where: { userId, expiresAt: { gt: new Date() } },
    orderBy: { ordinal: 'asc' },
  })
  return row ? (JSON.parse(row.snapshot) as Snapshot) : undefined
}

/** The account's open links with their snapshots, oldest first. */
export async function listSnapshots(
  tx: Tx,
  userId: string,
): Promise<{ link: TakeBack; snapshot: Snapshot }[]> {
  const rows = await tx.takeBack.findMany({
    where: { userId, expiresAt: { gt: new Date() } },
    orderBy: { ordinal: 'asc' },
  })
  return rows.map(({ snapshot, ...link }) => ({ link, snapshot: JSON.parse(snapshot) as Snapshot }))
}

/** What each address with an open link would restore: the snapshot of its oldest. */
export async function listRestorableSnapshots(tx: Tx, userId: string): Promise<Snapshot[]> {
  const byAddress = new Map<string, Snapshot>()
  for (const { link, snapshot } of await listSnapshots(tx, userId))
    if (!byAddress.has(link.email)) byAddress.set(link.email, snapshot)
  return [...byAddress.values()]
}

export async function writeSnapshot(tx: Tx, { id }: TakeBack, snapshot: Snapshot): Promise<void> {
  await tx.takeBack.updateMany({ where: { id }, data: { snapshot: JSON.stringify(snapshot) } })
}

export async function extendTakeBack(tx: Tx, { id }: TakeBack, expiresAt: Date): Promise<void> {
  await tx.takeBack.updateMany({ where: { id }, data: { expiresAt } })
}

export async function deleteTakeBack(tx: Tx, { id }: TakeBack): Promise<void> {
  await tx.takeBack.deleteMany({ where: { id } })
}
