import { newId } from '~/base/tokens'
import type { Tx, User } from '~/db/database'
import { findBy } from '~/db/direct'

export type { User }

export function findUser(tx: Tx, key: { id: string } | { email: string }): Promise<User | null> {
  return 'id' in key ? findBy(tx, 'User', 'id', key.id) : findBy(tx, 'User', 'email', key.email)
}

/** Selects no more than the id, so that finding an account takes no longer than finding none. */
export async function userIdOf(tx: Tx, email: string): Promise<string | null> {
  const [user] = await tx.$queryRaw<{ id: string | null }[]>`
    SELECT (SELECT id FROM "User" WHERE email = ${email}) AS id`
  return user?.id ?? null
}

export function createUser(
  tx: Tx,
  details: Pick<User, 'email' | 'name' | 'passwordHash'>,
): Promise<User> {
  return tx.user.create({ data: { ...details, id: newId(), createdAt: new Date() } })
}

export function updateUser(
  tx: Tx,
  { id }: { id: string },
  changes: Partial<Omit<User, 'id' | 'createdAt'>>,
): Promise<User> {
  return tx.user.update({ where: { id }, data: changes })
}

/** Sessions, passkeys, recovery codes and activity go with it. */
export async function deleteUser(tx: Tx, { id }: User): Promise<void> {
  await tx.user.delete({ where: { id } })
}

/** In order of address, starting after the one given. */
export function listUsers(tx: Tx, after: string, most: number): Promise<User[]> {
  return tx.user.findMany({
    where: { email: { gt: after } },
    orderBy: { email: 'asc' },
    take: most,
  })
}
