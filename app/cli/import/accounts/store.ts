// Looks up and creates many accounts at once.
import { hasExpired } from '~/base/time'
import { hashToken, newId } from '~/base/tokens'
import type { Tx, User } from '~/db/database'
import { findAllBy, insertAll } from '~/db/direct'
import { toStored } from '~/input/fields/values'
import type { ImportRow } from '../rows/row'
import { groupsOfEach } from '~/accounts/groups'
import type { NewIdentity } from '~/accounts/sso/identities'
import { updateUser } from '~/accounts/users'

/** A row becomes this when it has passed `checkRow`. */
export interface NewAccount extends Omit<ImportRow, 'linkedAccounts'> {
  identities?: NewIdentity[]
}

export type StoredAccount = NewAccount & { id: string }

export interface Existing {
  /** Finds the account that has this address, was imported with it, or was deleted with it. */
  at(email: string): User | undefined
  withId(id: string): User | undefined
  /** Whether a take-back link can return an account to this address. */
  isHeld(email: string): boolean
  /** Whether an erased account had this address or id. */
  wasErased(row: NewAccount): boolean
}

export async function findExisting(tx: Tx, rows: NewAccount[]): Promise<Existing> {
  async function usersBy(
    column: 'id' | 'email' | 'importedEmailHash' | 'deletedEmail',
    values: string[],
  ) {
    const users = await findAllBy(tx, 'User', column, values)
    return new Map(users.map((user) => [user[column], user]))
  }
  const emails = rows.map(({ email }) => email)
  const byEmail = await usersBy('email', emails)
  const hashes = emails.map(hashToken)
  const moved = await usersBy('importedEmailHash', hashes)
  const deleted = await usersBy('deletedEmail', emails)
  const ids = rows.flatMap(({ id }) => id ?? [])
  const gone = await findAllBy(tx, 'ErasedAccount', 'id', [...hashes, ...ids.map(hashToken)])
  const erased = new Set(gone.map(({ id }) => id))
  const byId = await usersBy('id', ids)
  const links = await findAllBy(tx, 'TakeBack', 'email', emails)
  const held = new Set(
    links.filter(({ expiresAt }) => !hasExpired(expiresAt)).map(({ email }) => email),
  )
  return {
    at: (email) =>
      (moved.size > 0 && moved.get(hashToken(email))) || byEmail.get(email) || deleted.get(email),
    withId: (id) => byId.get(id),
    isHeld: (email) => held.has(email),
    wasErased: ({ email, id = email }) =>
      erased.size > 0 && [email, id].some((one) => erased.has(hashToken(one))),
  }
}

function columnsOf(account: NewAccount, now: Date) {
  const { name, passwordHash, username, phone, language, authenticator } = account
  return {
    name: name ?? undefined,
    passwordHash,
    username,
    phone,
    language,
    phoneSince: phone ? now : undefined,
    factorLostAt: authenticator ? null : account.lostSecondFactor && now,
    unverifiedSince: account.verified ? undefined : now,
    fieldValues: account.fields && toStored(account.fields),
    authenticatorSince: authenticator && now,
    passkeysOnlySince: account.passkeysOnly && now,
  }
}

export async function createImportedUsers(tx: Tx, rows: NewAccount[]): Promise<StoredAccount[]> {
  const now = new Date()
  // Ids that start alike share index pages, which spares the disk most of its writes.
  const prefix = newId().slice(0, 8)
  const accounts = rows.map((row) => ({ ...row, id: row.id ?? prefix + newId().slice(8) }))
  await insertAll(
    tx,
    'User',
    accounts.map((account) => ({
      id: account.id,
      email: account.email,
      createdAt: account.createdAt ?? now,
      importedAt: now,
      disabledAt: account.disabled ? now : null,
      disabledUntil: account.disabledUntil,
      ...columnsOf(account, now),
    })),
  )
  return accounts
}

/** Sets the columns for which `account` has a value, except for its ban. */
export async function completeImportedUser(tx: Tx, account: StoredAccount): Promise<void> {
  const { id, createdAt } = account
  await updateUser(tx, account, { ...columnsOf(account, new Date()), createdAt })
  // Removes the linked accounts, which may be a stranger's if the address is not verified.
  if (!account.verified) await tx.identity.deleteMany({ where: { userId: id } })
}

/** Says what has happened to an account since its import. */
export interface History {
  groups: string[]
  /** Someone has signed in to it, or an operator has changed it. */
  isUsed: boolean
  wasEnabled: boolean
}

export async function findHistories(tx: Tx, ids: string[]): Promise<(id: string) => History> {
  const groups = await groupsOfEach(tx, ids)
  const activity = await findAllBy(tx, 'Activity', 'userId', ids)
  const entries =
    ids.length > 0 ? await tx.auditEntry.findMany({ where: { targetId: { in: ids } } }) : []
  const used = new Set([
    ...activity.map(({ userId }) => userId),
    ...entries.map(({ targetId }) => targetId),
  ])
  const enabled = new Set(
    activity.filter(({ kind }) => kind === 'enabled').map(({ userId }) => userId),
  )
  return (id) => ({
    groups: groups.get(id) ?? [],
    isUsed: used.has(id),
    wasEnabled: enabled.has(id),
  })
}
