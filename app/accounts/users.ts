// An account's lock is that of its address. Finding the account in a transaction takes it.
import { newId } from '~/base/tokens'
import type { Tx, User } from '~/db/database'
import { findBy, updateStatement } from '~/db/direct'
import { sql } from '~/db/sql'
import { rememberPassword } from './earlier-values'

export type { User }

/** Finds no deleted account, and none for a missing id. */
export async function findUser(
  tx: Tx,
  key: { id: string | null } | { email: string },
): Promise<User | null> {
  const [column, value] = 'id' in key ? (['id', key.id] as const) : (['email', key.email] as const)
  const user = value ? await findBy(tx, 'User', column, value) : null
  const address = 'email' in key ? key.email : user?.email
  if (address) await tx.$lock(address)
  return user?.deletedAt ? null : user
}

export function stateOf(
  user: Pick<User, 'disabledAt' | 'unverifiedSince'>,
): 'disabled' | 'unverified' | 'active' {
  if (user.disabledAt) return 'disabled'
  return user.unverifiedSince ? 'unverified' : 'active'
}

export async function findUserEvenIfDeleted(tx: Tx, id: string): Promise<User | null> {
  const user = await findBy(tx, 'User', 'id', id)
  if (user) await tx.$lock(user.email)
  return user
}

/** Selects no more than the id, so that finding an account takes no longer than finding none. */
export async function userIdOf(tx: Tx, email: string): Promise<string | null> {
  await tx.$lock(email)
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

export async function updateUser(
  tx: Tx,
  { id }: { id: string },
  changes: Partial<Omit<User, 'id' | 'createdAt'>>,
): Promise<User> {
  const [user] = await tx.$direct.query<User>(
    sql`${updateStatement('User', changes, sql`id = ${id}`)} RETURNING *`,
  )
  if (!user) throw new Error('The account to update does not exist')
  await tx.$lock(user.email)
  return user
}

/** Hides the account and frees its address, but keeps its rows. */
export async function markDeleted(tx: Tx, user: User): Promise<void> {
  await rememberPassword(tx, user)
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
