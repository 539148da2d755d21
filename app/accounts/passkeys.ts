import type { Passkey, Tx } from '~/db/database'

export type { Passkey }

export function listPasskeys(tx: Tx, userId: string): Promise<Passkey[]> {
  return tx.passkey.findMany({ where: { userId }, orderBy: { createdAt: 'asc' } })
}

export function findPasskey(tx: Tx, id: string): Promise<Passkey | null> {
  return tx.passkey.findUnique({ where: { id } })
}

export async function storePasskey(
  tx: Tx,
  passkey: Omit<Passkey, 'createdAt' | 'lastUsedAt'>,
): Promise<void> {
  await tx.passkey.create({ data: { ...passkey, createdAt: new Date() } })
}

/** False when the account has no such passkey. */
export async function updatePasskey(
  tx: Tx,
  { id, userId }: Pick<Passkey, 'id' | 'userId'>,
  data: Partial<Pick<Passkey, 'name' | 'counter' | 'lastUsedAt'>>,
): Promise<boolean> {
  return (await tx.passkey.updateMany({ where: { id, userId }, data })).count === 1
}

export async function removePasskeys(
  tx: Tx,
  userId: string,
  which: { id: string } | { since: Date },
): Promise<number> {
  const match = 'id' in which ? which : { createdAt: { gte: which.since } }
  return (await tx.passkey.deleteMany({ where: { userId, ...match } })).count
}
