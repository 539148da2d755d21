// A removed passkey is only marked at first, because a take-back link may restore it.
import type { Passkey, Tx } from '~/db/database'
import { deleteAllBut } from '~/db/direct'
import { sql } from '~/db/sql'

export type { Passkey }

/** The account's present ones, or those with these ids even if they were removed. */
export function listPasskeys(tx: Tx, userId: string, ids?: string[]): Promise<Passkey[]> {
  const which = ids ? { id: { in: ids } } : { removedAt: null }
  return tx.passkey.findMany({ where: { userId, ...which }, orderBy: { createdAt: 'asc' } })
}

export function findPasskey(tx: Tx, id: string): Promise<Passkey | null> {
  return tx.passkey.findFirst({ where: { id, removedAt: null } })
}

/** False when the id is taken. The account may add again the very key that it removed. */
export async function storePasskey(
  tx: Tx,
  passkey: Omit<Passkey, 'createdAt' | 'lastUsedAt' | 'removedAt'>,
): Promise<boolean> {
  const { id, userId, publicKey, name } = passkey
  if (!(await tx.passkey.findUnique({ where: { id } }))) {
    await tx.passkey.create({ data: { ...passkey, createdAt: new Date() } })
    return true
  }
  // Any other key under this id would be the one that a take-back restores.
  const { count } = await tx.passkey.updateMany({
    where: { id, userId, publicKey, removedAt: { not: null } },
    data: { name, removedAt: null },
  })
  return count === 1
}

/** False when the account has no such passkey. */
export async function updatePasskey(
  tx: Tx,
  { id, userId }: Pick<Passkey, 'id' | 'userId'>,
  data: Partial<Pick<Passkey, 'name' | 'counter' | 'lastUsedAt'>>,
): Promise<boolean> {
  return (await tx.passkey.updateMany({ where: { id, userId, removedAt: null }, data })).count === 1
}

/** Removes one passkey, or without an id all of them. Returns how many. */
export async function removePasskeys(tx: Tx, userId: string, id?: string): Promise<number> {
  const where = { userId, id, removedAt: null }
  return (await tx.passkey.updateMany({ where, data: { removedAt: new Date() } })).count
}

/** Makes these the account's only passkeys. */
export async function restorePasskeys(tx: Tx, userId: string, ids: string[]): Promise<void> {
  await removePasskeys(tx, userId)
  await tx.passkey.updateMany({ where: { userId, id: { in: ids } }, data: { removedAt: null } })
}

export function eraseRemovedPasskeys(tx: Tx, userId: string, keptIds: string[]): Promise<void> {
  return deleteAllBut(tx, 'Passkey', sql`"userId" = ${userId} AND "removedAt" IS NOT NULL`, keptIds)
}
