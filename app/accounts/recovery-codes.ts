// A used code is deleted, and not marked as removed, so no take-back brings it back.
import { hashToken, randomBase32 } from '~/base/tokens'
import type { RecoveryCode, Tx } from '~/db/database'
import { markRemoved } from './removable'

const COUNT = 10
/** 120 bits: too many to guess from a hash, or online, so they need no slow hash and no slowdown. */
const LENGTH = 24
/** Crockford's: no I, L, O or U to misread. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ'

type StoredCode = Pick<RecoveryCode, 'id' | 'createdAt'>

/** The codes of one set have the same time. */
export function setIdOf({ createdAt }: StoredCode): string {
  return createdAt.toISOString()
}

export function isRecoveryCode(tidied: string): boolean {
  return tidied.length === LENGTH
}

/** The codes are shown once, and only their hashes are stored. */
export function newRecoveryCodes(): { codes: string[]; hashes: string[] } {
  const codes = Array.from({ length: COUNT }, () => randomBase32(LENGTH, ALPHABET))
  return {
    codes: codes.map((code) => code.toLowerCase().replace(/(.{6})(?=.)/g, '$1-')),
    hashes: codes.map(hashToken),
  }
}

/** Replaces the account's codes. */
export async function storeRecoveryCodes(tx: Tx, userId: string, hashes: string[]): Promise<void> {
  const createdAt = new Date()
  await markRemoved(tx, 'RecoveryCode', userId)
  await tx.recoveryCode.createMany({ data: hashes.map((id) => ({ id, userId, createdAt })) })
}

export async function renewRecoveryCodes(tx: Tx, userId: string): Promise<string[]> {
  const { codes, hashes } = newRecoveryCodes()
  await storeRecoveryCodes(tx, userId, hashes)
  return codes
}

/** Accepts the account's present codes, or if `earlierIds` is given only those. Returns the code. */
export async function spendRecoveryCode(
  tx: Tx,
  userId: string,
  tidied: string,
  earlierIds?: string[],
): Promise<StoredCode | null> {
  const id = hashToken(tidied.replace(/O/g, '0').replace(/[IL]/g, '1'))
  if (earlierIds && !earlierIds.includes(id)) return null
  const removedAt = earlierIds ? undefined : null
  const where = { id, userId, removedAt }
  const code = await tx.recoveryCode.findFirst({ where })
  return (await tx.recoveryCode.deleteMany({ where })).count === 1 ? code : null
}

/** The account's present ones, or those with these ids even if they were removed. */
export function listRecoveryCodes(tx: Tx, userId: string, ids?: string[]): Promise<StoredCode[]> {
  const which = ids ? { id: { in: ids } } : { removedAt: null }
  return tx.recoveryCode.findMany({ where: { userId, ...which } })
}

export function countRecoveryCodes(tx: Tx, userId: string): Promise<number> {
  return tx.recoveryCode.count({ where: { userId, removedAt: null } })
}

/** Removes the codes of an account that has no authenticator and does not take only passkeys. */
export async function removeUnneededRecoveryCodes(tx: Tx, userId: string): Promise<void> {
  const user = { authenticatorSince: null, passkeysOnlySince: null }
  const where = { userId, removedAt: null, user }
  await tx.recoveryCode.updateMany({ where, data: { removedAt: new Date() } })
}
