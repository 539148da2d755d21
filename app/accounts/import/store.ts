// Looking up and creating many accounts at once.
import { hasExpired } from '~/base/time'
import { hashToken, newId } from '~/base/tokens'
import type { Tx, User } from '~/db/database'
import { findAllBy, insertAll } from '~/db/direct'
import { toStored } from '~/input/fields/values'
import type { ImportRow } from '~/input/import/row'
import { addFirstGroups } from '../groups'

export interface Existing {
  /** The account that has this address, or that was imported with it and has moved since. */
  at(email: string): User | undefined
  withId(id: string): User | undefined
  /** Whether a take-back link can return an account to this address. */
  isHeld(email: string): boolean
}

export async function findExisting(tx: Tx, rows: ImportRow[]): Promise<Existing> {
  async function usersBy(column: 'id' | 'email' | 'importedEmailHash', values: string[]) {
    const users = await findAllBy(tx, 'User', column, values)
    return new Map(users.map((user) => [user[column], user]))
  }
  const emails = rows.map(({ email }) => email)
  const byEmail = await usersBy('email', emails)
  const moved = await usersBy('importedEmailHash', emails.map(hashToken))
  const byId = await usersBy(
    'id',
    rows.flatMap(({ id }) => id ?? []),
  )
  const links = await findAllBy(tx, 'TakeBack', 'email', emails)
  const held = new Set(
    links.filter(({ expiresAt }) => !hasExpired(expiresAt)).map(({ email }) => email),
  )
  return {
    at: (email) => (moved.size > 0 && moved.get(hashToken(email))) || byEmail.get(email),
    withId: (id) => byId.get(id),
    isHeld: (email) => held.has(email),
  }
}

export async function createImportedUsers(tx: Tx, rows: ImportRow[]): Promise<void> {
  const now = new Date()
  // Ids that start alike share index pages, which spares the disk most of its writes.
  const prefix = newId().slice(0, 8)
  const users = rows.map((row) => ({ ...row, id: row.id ?? prefix + newId().slice(8) }))
  await insertAll(
    tx,
    'User',
    users.map(({ id, email, name, passwordHash, createdAt = now, verified, disabled, fields }) => ({
      id,
      email,
      name,
      passwordHash,
      createdAt,
      importedAt: now,
      unverifiedSince: verified ? null : now,
      disabledAt: disabled ? now : null,
      fieldValues: fields ? toStored(fields) : null,
    })),
  )
  await addFirstGroups(tx, users)
}
