// The rows behind take-back links. The rules are in `flows/changes/`.
import type { FieldValues } from '~/base/config'
import type { Prisma, TakeBack as Row, Tx } from '~/db/database'
import { deleteAll, updateAll } from '~/db/direct'
import { sql } from '~/db/sql'

/**
 * An account's state at one moment. Each kind of way in adds its own fields, in `flows/ways-in/`.
 * They name rows by id, and those rows are kept.
 */
export interface Snapshot {
  name: string | null
  language: string | null
  fields: FieldValues
}

/** A change that can be undone, without its snapshot. */
export type TakeBack = Omit<Row, 'snapshot'>

const omit = { snapshot: true } as const

/** By address, the one with the oldest link first, and then by time. */
const orderBy = [{ rank: 'asc' } as const, { ordinal: 'asc' } as const]

function open(userId: string, email?: string): Prisma.TakeBackWhereInput {
  return { userId, email, expiresAt: { gt: new Date() } }
}

export type NewTakeBack = Omit<TakeBack, 'ordinal' | 'rank' | 'pausedExpiresAt'>

export async function storeTakeBack(
  tx: Tx,
  takeBack: NewTakeBack,
  snapshot: Snapshot,
): Promise<TakeBack> {
  const { userId, email } = takeBack
  const { _max } = await tx.takeBack.aggregate({ where: { userId }, _max: { ordinal: true } })
  const ordinal = (_max.ordinal ?? 0) + 1
  const rank = (await findOldestTakeBack(tx, email))?.rank ?? ordinal
  const data = { ...takeBack, ordinal, rank, snapshot: JSON.stringify(snapshot) }
  return tx.takeBack.create({ data, omit })
}

export function findOpenTakeBack(tx: Tx, id: string): Promise<TakeBack | null> {
  return tx.takeBack.findFirst({ where: { id, expiresAt: { gt: new Date() } }, omit })
}

/** The oldest open one of an address. All open ones of an address belong to the same account. */
export async function findOldestTakeBack(tx: Tx, email: string): Promise<TakeBack | undefined> {
  const [row] = await tx.$direct.query<TakeBack>(sql`
    SELECT id, "userId", email, change, ordinal, rank, "sessionId", "waysIn", "needsPasskey",
      browser, "userAgent", "createdAt", "expiresAt", "pausedExpiresAt"
    FROM "TakeBack" WHERE email = ${email} AND "expiresAt" > ${new Date()}
    ORDER BY ordinal LIMIT 1`)
  return row
}

/** Those of an account, or only those of one of its addresses. Oldest first. */
export function listOpenTakeBacks(tx: Tx, userId: string, email?: string): Promise<TakeBack[]> {
  return tx.takeBack.findMany({ where: open(userId, email), orderBy, omit })
}

export async function hasOpenTakeBack(tx: Tx, userId: string): Promise<boolean> {
  return (await tx.takeBack.findFirst({ where: open(userId), select: { id: true } })) !== null
}

/** When the last of these expires. */
export function lastExpiryOf(links: TakeBack[]): Date {
  return new Date(links.reduce((last, { expiresAt }) => Math.max(last, +expiresAt), 0))
}

export function findExpiredTakeBack(tx: Tx): Promise<TakeBack | null> {
  return tx.takeBack.findFirst({ where: { expiresAt: { lte: new Date() } }, omit })
}

export async function findSnapshot(tx: Tx, { id }: TakeBack): Promise<Snapshot | undefined> {
  const row = await tx.takeBack.findUnique({ where: { id } })
  return row ? (JSON.parse(row.snapshot) as Snapshot) : undefined
}

/** That of the account's oldest open link, which has the last word. */
export async function findOldestSnapshot(tx: Tx, userId: string): Promise<Snapshot | undefined> {
  const row = await tx.takeBack.findFirst({ where: open(userId), orderBy })
  return row ? (JSON.parse(row.snapshot) as Snapshot) : undefined
}

/** The open links of an account, or of one of its addresses, with their snapshots. Oldest first. */
export async function listSnapshots(
  tx: Tx,
  userId: string,
  email?: string,
): Promise<{ link: TakeBack; snapshot: Snapshot }[]> {
  const rows = await tx.takeBack.findMany({ where: open(userId, email), orderBy })
  return rows.map(({ snapshot, ...link }) => ({ link, snapshot: JSON.parse(snapshot) as Snapshot }))
}

/** What each address with an open link would restore: the snapshot of its oldest. */
export async function listRestorableSnapshots(tx: Tx, userId: string): Promise<Snapshot[]> {
  const all = await listSnapshots(tx, userId)
  return all
    .filter(({ link }, index) => link.email !== all[index - 1]?.link.email)
    .map(({ snapshot }) => snapshot)
}

export async function writeSnapshot(tx: Tx, { id }: TakeBack, snapshot: Snapshot): Promise<void> {
  await tx.takeBack.updateMany({ where: { id }, data: { snapshot: JSON.stringify(snapshot) } })
}

export function updateTakeBacks(tx: Tx, links: TakeBack[], data: Partial<TakeBack>): Promise<void> {
  const ids = links.map(({ id }) => id)
  return updateAll(tx, 'TakeBack', ids, data)
}

export function deleteTakeBacks(tx: Tx, links: TakeBack[]): Promise<void> {
  const ids = links.map(({ id }) => id)
  return deleteAll(tx, 'TakeBack', ids)
}
