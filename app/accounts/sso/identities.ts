// Stores linked accounts.
import { hashToken } from '~/base/tokens'
import type { Identity, Tx } from '~/db/database'
import { listSnapshots } from '../take-backs'
import { findUser, type User } from '../users'
import type { IdentityProvider, Profile } from './provider'

export type { Identity }
export type NewIdentity = Omit<Identity, 'userId' | 'createdAt' | 'removedAt'>

/** With the provider in the id, none can pose as another, whatever issuer it claims. */
export function toIdentity(
  { id, name }: Pick<IdentityProvider, 'id' | 'name'>,
  { issuer, subject }: Pick<Profile, 'issuer' | 'subject'>,
  label: string,
): NewIdentity {
  const key = hashToken(JSON.stringify([id, issuer, subject]))
  return { id: key, providerName: name, issuer, subject, label }
}

/** The account's present ones, or those with these ids even if they were unlinked. */
export function listIdentities(tx: Tx, userId: string, ids?: string[]): Promise<Identity[]> {
  const which = ids ? { id: { in: ids } } : { removedAt: null }
  return tx.identity.findMany({ where: { userId, ...which }, orderBy: { createdAt: 'asc' } })
}

export async function findLinkedUser(tx: Tx, { id }: NewIdentity): Promise<User | null> {
  const identity = await tx.identity.findFirst({ where: { id, removedAt: null } })
  return identity && findUser(tx, { id: identity.userId })
}

/** The id of the account to which an open take-back link would restore it. */
export async function findHolderId(tx: Tx, { id }: NewIdentity): Promise<string | undefined> {
  const identity = await tx.identity.findUnique({ where: { id } })
  const snapshots = identity ? await listSnapshots(tx, identity.userId) : []
  return snapshots.some(({ snapshot }) => snapshot.identityIds.includes(id))
    ? identity?.userId
    : undefined
}

/** Call it only if no other account has it linked, or holds it. */
export async function storeIdentity(tx: Tx, userId: string, identity: NewIdentity): Promise<void> {
  const row = { ...identity, userId, createdAt: new Date(), removedAt: null }
  await tx.identity.upsert({ where: { id: identity.id }, create: row, update: row })
}
