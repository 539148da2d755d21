import { hashToken, randomBase32 } from '~/base/tokens'
import type { Tx } from '~/db/database'

const COUNT = 10
/** 120 bits: too many to guess from a hash, or online, so they need no slow hash and no slowdown. */
const LENGTH = 24
/** Crockford's: no I, L, O or U to misread. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ'

export function isRecoveryCode(tidied: string): boolean {
  return tidied.length === LENGTH
}

/** Replaces the account's codes. What is returned is shown once and stored nowhere. */
export async function renewRecoveryCodes(tx: Tx, userId: string): Promise<string[]> {
  const codes = Array.from({ length: COUNT }, () => randomBase32(LENGTH, ALPHABET))
  await removeRecoveryCodes(tx, userId)
  await tx.recoveryCode.createMany({
    data: codes.map((code) => ({ id: hashToken(code), userId, createdAt: new Date() })),
  })
  return codes.map((code) => code.toLowerCase().replace(/(.{6})(?=.)/g, '$1-'))
}

export async function spendRecoveryCode(tx: Tx, userId: string, tidied: string): Promise<boolean> {
  const code = tidied.replace(/O/g, '0').replace(/[IL]/g, '1')
  const { count } = await tx.recoveryCode.deleteMany({ where: { id: hashToken(code), userId } })
  return count === 1
}

export function countRecoveryCodes(tx: Tx, userId: string): Promise<number> {
  return tx.recoveryCode.count({ where: { userId } })
}

export async function removeRecoveryCodes(tx: Tx, userId: string, since?: Date): Promise<void> {
  await tx.recoveryCode.deleteMany({ where: { userId, createdAt: { gte: since } } })
}
