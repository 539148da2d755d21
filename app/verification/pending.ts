// Looking up and ending what is still pending.
import { ago, HOUR } from '~/base/time'
import type { Database, Tx } from '~/db/database'
import type { Observer } from './observer'
import { purposeNames, purposes, type PurposeName } from './purposes'
import type { Issued } from './rows'

const ENDED = { state: 'ended', copy: null }
const lasting = purposeNames.filter((name) => purposes[name].outlivesChanges)

type Whose = { target: string } | { subject: string }

/** The newest live verification of this purpose that matches. */
export function findPending(
  tx: Tx,
  purpose: PurposeName,
  whose: Whose & { browser?: string },
): Promise<{ id: string; subject: string | null; expiresAt: Date | null } | null> {
  return tx.verification.findFirst({
    where: { ...whose, purpose, state: 'pending', expiresAt: { gt: new Date() } },
    select: { id: true, subject: true, expiresAt: true },
    orderBy: { expiresAt: 'desc' },
  })
}

export async function stillPending(tx: Tx, ids: string[]): Promise<Set<string>> {
  if (ids.length === 0) return new Set()
  const rows = await tx.verification.findMany({
    where: { id: { in: ids }, state: 'pending' },
    select: { id: true },
  })
  return new Set(rows.map(({ id }) => id))
}

/**
 * After a success the other requests for the same thing are void. A link that outlives changes
 * voids only the account's later ones: whoever was there first has the last word.
 */
export async function endSiblings(
  tx: Tx,
  { purpose, target, subject, createdAt }: Issued,
): Promise<void> {
  const { forAccount, outlivesChanges } = purposes[purpose]
  const siblings = outlivesChanges
    ? { subject, createdAt: { gte: createdAt } }
    : { target, subject: forAccount ? subject : undefined }
  await tx.verification.updateMany({
    where: { ...siblings, purpose, state: 'pending' },
    data: ENDED,
  })
}

/** Ends the codes and links of an address or an account, except those that outlive changes. */
export async function endCodes(tx: Tx, whose: Whose): Promise<void> {
  await tx.verification.updateMany({
    where: { ...whose, state: 'pending', purpose: { notIn: lasting } },
    data: ENDED,
  })
}

export async function endGrants(tx: Tx, whose: Whose): Promise<void> {
  await tx.grant.deleteMany({ where: whose })
}

export async function endPending(tx: Tx, whose: Whose): Promise<void> {
  await endCodes(tx, whose)
  await endGrants(tx, whose)
}

/** For an account that is deleted: nothing outlives that. */
export async function endEverything(tx: Tx, subject: string): Promise<void> {
  await tx.verification.updateMany({ where: { subject, state: 'pending' }, data: ENDED })
  await tx.grant.deleteMany({ where: { subject } })
}

/** Marks expired rows, so that the metrics count each once. Expiry itself does not depend on it. */
export async function markExpired(db: Database, observe: Observer): Promise<void> {
  for (;;) {
    const rows = await db.write(async (tx) => {
      const expired = await tx.verification.findMany({
        where: { expiresAt: { gt: ago(HOUR), lte: new Date() }, state: 'pending' },
        select: { id: true, purpose: true, createdAt: true },
        take: 200,
      })
      if (expired.length === 0) return expired
      await tx.verification.updateMany({
        where: { id: { in: expired.map(({ id }) => id) } },
        data: { state: 'expired', copy: null },
      })
      return expired
    })
    if (rows.length === 0) return
    for (const row of rows) observe('expired', row)
    await new Promise(setImmediate)
  }
}
