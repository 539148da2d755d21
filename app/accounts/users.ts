import { newId } from '~/base/tokens'
import type { Tx, User } from '~/db/database'
import { findBy } from '~/db/direct'
import { sql } from '~/db/sql'

export type { User }

/** Finds no deleted account, and none for a missing id. */
export async function findUser(
  tx: Tx,
  key: { id: string | null } | { email: string },
): Promise<User | null> {
  const [column, value] = 'id' in key ? (['id', key.id] as const) : (['email', key.email] as const)
  const user = value ? await findBy(tx, 'User', column, value) : null
  return user?.deletedAt ? null : user
}

export function stateOf(
  user: Pick<User, 'disabledAt' | 'unverifiedSince'>,
): 'disabled' | 'unverified' | 'active' {
  if (user.disabledAt) return 'disabled'
  return user.unverifiedSince ? 'unverified' : 'active'
}

export function findUserEvenIfDeleted(tx: Tx, id: string): Promise<User | null> {
  return findBy(tx, 'User', 'id', id)
}

/** Selects no more than the id, so that finding an account takes no longer than finding none. */
export async function userIdOf(tx: Tx, email: string): Promise<string | null> {
  const [user] = await tx.$direct.query<{ id: string | null }>(sql`
    SELECT (SELECT id FROM "User" WHERE email = ${email}) AS id`)
  return user?.id ?? null
}

export function createUser(
  tx: Tx,
  details: Pick<User, 'email' | 'name' | 'passwordHash' | 'language'>,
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

/**
 * Makes other transactions that lock or change this account wait. Without it, two that each take one
 * of its rows and then need the other's deadlock on PostgreSQL.
 */
export async function lockUser(tx: Tx, id: string): Promise<void> {
  await tx.$executeRaw`UPDATE "User" SET name = name WHERE id = ${id}`
}

/** Hides the account and frees its address, but keeps its rows. */
export async function markDeleted(tx: Tx, user: User): Promise<void> {
  await updateUser(tx, user, {
    email: `deleted ${user.id}`,
    passwordHash: null,
    deletedAt: new Date(),
    deletedEmail: user.email,
  })
}

/** Sessions, groups, passkeys, recovery codes, activity and take-backs go with it. */
export async function deleteUser(tx: Tx, { id }: User): Promise<void> {
  await tx.user.delete({ where: { id } })
}

/** In order of address, starting after the one given. */
export function listUsers(tx: Tx, after: string, most: number): Promise<User[]> {
  return tx.user.findMany({
    where: { email: { gt: after }, deletedAt: null },
    orderBy: { email: 'asc' },
    take: most,
  })
}

/** Reads the whole table, so it is for commands only. */
export async function hasDisabledUsers(tx: Tx): Promise<boolean> {
  return (
    (await tx.user.findFirst({ where: { disabledAt: { not: null }, deletedAt: null } })) !== null
  )
}
