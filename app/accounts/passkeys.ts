import type { Passkey, Tx } from '~/db/database'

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
