// Some changes open no take-back link. Say a thief sets a name, and an hour later moves the account:
// the link must restore the name from before. So the value that a change replaces is kept a while.
import { ACCOUNT, LIFETIMES } from '~/base/limits'
import { fromNow, NEVER } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Tx, User } from '~/db/database'

const PASSWORD = 'password'

export type Detail = 'name' | 'language' | `passkey ${string}` | `field ${string}`

function live(userId: string, field: string): { userId: string; field: string; expiresAt: object } {
  return { userId, field, expiresAt: { gt: new Date() } }
}

/**
 * Call it when a session changes a detail. After several weak changes the oldest value is kept, until
 * a week after the last. A strong session's change is the owner's, so nothing older comes back.
 */
export async function recordChange(
  tx: Tx,
  { user, strong }: { user: { id: string }; strong: boolean },
  field: Detail,
  replaced: string | null,
): Promise<void> {
  const [where, expiresAt] = [live(user.id, field), fromNow(LIFETIMES.earlierValue)]
  if (strong) return void (await tx.earlierValue.deleteMany({ where }))
  if ((await tx.earlierValue.updateMany({ where, data: { expiresAt } })).count > 0) return
  await tx.earlierValue.create({ data: { ...where, id: newId(), value: replaced, expiresAt } })
}

/** The value from before the recent changes of weak sessions, or `present` if there were none. */
export async function findEarlierValue(
  tx: Tx,
  userId: string,
  field: Detail,
  present: string | null,
): Promise<string | null> {
  const earlier = await tx.earlierValue.findFirst({ where: live(userId, field) })
  return earlier ? earlier.value : present
}

/** For an account that was restored. Its earlier passwords stay. */
export async function forgetEarlierValues(tx: Tx, userId: string): Promise<void> {
  await tx.earlierValue.deleteMany({ where: { userId, field: { not: PASSWORD } } })
}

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
