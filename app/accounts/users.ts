// An account's lock is that of its address. Finding the account in a transaction takes it.
import { LIFETIMES } from '~/base/limits'
import { fromNow, hasExpired } from '~/base/time'
import { hashToken, newId } from '~/base/tokens'
import type { Tx, User } from '~/db/database'
import { findBy } from '~/db/direct'
import { list, sql } from '~/db/sql'
import { rememberPassword } from './earlier-passwords'

export type { User }

type Key = { id: string | null } | { email: string }

/** What a deleted account has in its `email` column, so that no lookup by address finds it. */
function placeholderOf({ id }: User): string {
  return `deleted ${id}`
}

/** A deleted account gets its last address as `email`, so that no caller sees the placeholder. */
export function withLastAddress(user: User): User {
  return user.deletedEmail ? { ...user, email: user.deletedEmail } : user
}

/** Finds no deleted account, and none for a missing id. */
export async function findUser(tx: Tx, key: Key): Promise<User | null> {
  const [column, value] = 'id' in key ? (['id', key.id] as const) : (['email', key.email] as const)
  const user = value ? await findBy(tx, 'User', column, value) : null
  const address = 'email' in key ? key.email : user?.email
  if (address) await tx.$lock(address)
  return user?.deletedAt ? null : user
}

export function stateOf(
  user: Pick<User, 'deletedAt' | 'disabledAt' | 'unverifiedSince'>,
): 'deleted' | 'disabled' | 'unverified' | 'active' {
  if (user.deletedAt) return 'deleted'
  if (user.disabledAt) return 'disabled'
  return user.unverifiedSince ? 'unverified' : 'active'
}

/** An imported ban stops counting at its end, even before `disabledAt` is cleared. */
export function isDisabled({ disabledAt, disabledUntil }: User): boolean {
  return !!disabledAt && !(disabledUntil && hasExpired(disabledUntil))
}

/** Whether a password or a linked account must be followed by a mailed code. */
export function needsInbox({ unverifiedSince, factorLostAt }: User): boolean {
  return !!(unverifiedSince ?? factorLostAt)
}

/**
 * For take-backs and the operator. At an address, an account that is not deleted comes first, and then
 * the one that was deleted last.
 */
export async function findUserEvenIfDeleted(tx: Tx, key: Key): Promise<User | null> {
  const user =
    'id' in key
      ? await findBy(tx, 'User', 'id', key.id ?? '')
      : ((await findUser(tx, key)) ??
        (await tx.user.findFirst({
          where: { deletedEmail: key.email },
          orderBy: { deletedAt: 'desc' },
        })))
  if (user) await tx.$lock(user.email)
  return user && withLastAddress(user)
}

/** Selects no more than the id, so that finding an account takes no longer than finding none. */
export async function userIdOf(tx: Tx, email: string): Promise<string | null> {
  await tx.$lock(email)
  const [user] = await tx.$direct.query<{ id: string | null }>(sql`
    SELECT (SELECT id FROM "User" WHERE email = ${email}) AS id`)
  return user?.id ?? null
}

/** Like `userIdOf`, it takes as long without an account. */
export async function languageAt(tx: Tx, email: string): Promise<string | null> {
  const [user] = await tx.$direct.query<{ language: string | null }>(sql`
    SELECT (SELECT language FROM "User" WHERE email = ${email}) AS language`)
  return user?.language ?? null
}

export type NewUser = Pick<User, 'email' | 'name' | 'passwordHash' | 'language' | 'fieldValues'> &
  Partial<Pick<User, 'unverifiedSince'>>

export function createUser(tx: Tx, details: NewUser): Promise<User> {
  return tx.user.create({ data: { id: newId(), ...details, createdAt: new Date() } })
}

export async function updateUser(
  tx: Tx,
  { id }: { id: string },
  changes: Partial<Omit<User, 'id'>>,
): Promise<User> {
  const user = await tx.user.update({ where: { id }, data: changes })
  await tx.$lock(user.email)
  return withLastAddress(user)
}

/** For an account that leaves its address. A second import knows it by the one that it came with. */
export function importedEmailHashOf(user: User): string | null {
  return user.importedAt && (user.importedEmailHash ?? hashToken(user.email))
}

/** Hides the account from everyone but the operator, and keeps its rows. */
export async function markDeleted(tx: Tx, user: User): Promise<void> {
  await rememberPassword(tx, user)
  await updateUser(tx, user, {
    email: placeholderOf(user),
    importedEmailHash: importedEmailHashOf(user),
    passwordHash: null,
    deletedAt: new Date(),
    deletedEmail: user.email,
    eraseAt: fromNow(LIFETIMES.deletedAccount),
  })
}

/** A deleted account whose time is up, and that nothing holds any longer. */
export async function findUserToErase(tx: Tx, id?: string): Promise<User | null> {
  const now = new Date()
  const user = await tx.user.findFirst({
    where: {
      id,
      eraseAt: { lte: now },
      disabledAt: null,
      takeBacks: { none: { expiresAt: { gt: now } } },
    },
  })
  if (user) await tx.$lock(user.email)
  return user && withLastAddress(user)
}

export async function findUserWithEndedBan(tx: Tx): Promise<User | null> {
  const where = { disabledUntil: { lte: new Date() } }
  const user = await tx.user.findFirst({ where, orderBy: { disabledUntil: 'asc' } })
  if (user) await tx.$lock(user.email)
  return user && withLastAddress(user)
}

/**
 * Sessions, groups, passkeys, recovery codes, activity and take-backs go with it. The hashes of its
 * id and addresses stay, so that no import brings it back.
 */
export async function deleteUser(tx: Tx, user: User): Promise<void> {
  await tx.user.delete({ where: { id: user.id } })
  const hashes = [hashToken(user.id), hashToken(user.email), importedEmailHashOf(user)]
  await tx.$direct.execute(sql`
    INSERT INTO "ErasedAccount" (id)
    VALUES ${list(hashes.flatMap((hash) => (hash ? sql`(${hash})` : [])))} ON CONFLICT DO NOTHING`)
}

/** An account's place in `listUsers`. Several deleted accounts can have had one address. */
export function placeOf({ id, email, deletedAt }: User): string {
  return deletedAt ? `${email} ${id}` : email
}

/** In order of address, starting after the place given. With `deleted`, the deleted ones instead. */
export async function listUsers(
  tx: Tx,
  after: string,
  most: number,
  { deleted = false, group }: { deleted?: boolean; group?: string } = {},
): Promise<User[]> {
  const [, email = '', id = ''] = /^(\S*) ?(.*)/s.exec(after) ?? []
  const later = deleted
    ? { deletedEmail: { gte: email }, NOT: { deletedEmail: email, id: { lte: id } } }
    : { email: { gt: after }, deletedAt: null }
  const memberships = group === undefined ? undefined : { some: { groupName: group } }
  const users = await tx.user.findMany({
    where: { ...later, memberships },
    orderBy: deleted ? [{ deletedEmail: 'asc' }, { id: 'asc' }] : { email: 'asc' },
    take: most,
  })
  return users.map(withLastAddress)
}
