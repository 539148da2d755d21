// Keeps the hashes of an account's recent passwords. A thief may know them, so a take-back refuses them.
import { ACCOUNT, LIFETIMES } from '~/base/limits'
import { fromNow, NEVER } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Tx, User } from '~/db/database'
import { live, PASSWORD } from './earlier-values'

/** Keeps the present hash. Call it before the password is replaced or removed. */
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

/** Keeps the hashes as long as a link whose expiry has changed, so that it can still refuse them. */
export async function keepPasswordsUntil(tx: Tx, userId: string, expiresAt: Date): Promise<void> {
  const where = {
    ...live(userId, PASSWORD),
    OR: [{ expiresAt: { lt: expiresAt } }, { expiresAt: NEVER }],
  }
  await tx.earlierValue.updateMany({ where, data: { expiresAt } })
}

/** Lists the hashes of the account's present and recent passwords. */
export async function listPasswordHashes(tx: Tx, { id, passwordHash }: User): Promise<string[]> {
  const earlier = await tx.earlierValue.findMany({ where: live(id, PASSWORD) })
  return [passwordHash, ...earlier.map(({ value }) => value)].filter((hash) => hash !== null)
}
