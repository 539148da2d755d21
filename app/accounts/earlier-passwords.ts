// The hashes of the passwords that an account had lately. A thief may know them, so a take-back refuses them.
import { ACCOUNT, LIFETIMES } from '~/base/limits'
import { fromNow, NEVER } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Tx, User } from '~/db/database'
import { live, PASSWORD } from './earlier-values'

/** Call it before the password is replaced or removed. */
export async function rememberPassword(tx: Tx, { id, passwordHash }: User): Promise<void> {
  const where = live(id, PASSWORD)
  if (!passwordHash || (await tx.earlierValue.count({ where })) >= ACCOUNT.earlierPasswords) return
  await tx.earlierValue.create({
    data: {
      ...where,
      id: newId(),
      value: passwordHash,
      expiresAt: fromNow(LIFETIMES.earlierPassword),
    },
  })
}

/** Call it when a link's expiry changes, so that the link can still refuse these passwords. */
export async function keepPasswordsUntil(tx: Tx, userId: string, expiresAt: Date): Promise<void> {
  const where = {
    ...live(userId, PASSWORD),
    OR: [{ expiresAt: { lt: expiresAt } }, { expiresAt: NEVER }],
  }
  await tx.earlierValue.updateMany({ where, data: { expiresAt } })
}

/** The hashes of its present password and of the recent ones. */
export async function listPasswordHashes(tx: Tx, { id, passwordHash }: User): Promise<string[]> {
  const earlier = await tx.earlierValue.findMany({ where: live(id, PASSWORD) })
  return [passwordHash, ...earlier.map(({ value }) => value)].filter((hash) => hash !== null)
}
