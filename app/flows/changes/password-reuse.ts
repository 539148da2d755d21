// Checks that a password which is chosen after a mailed code or link is really new.
import { listPasswordHashes } from '~/accounts/earlier-passwords'
import { findUserEvenIfDeleted, type User } from '~/accounts/users'
import { ACCOUNT } from '~/base/limits'
import { refuse, type Reason } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { chargeIfLeftToday, refund } from '~/db/ledger'
import type { PasswordCheck } from '../story'

/**
 * Makes a check that refuses the listed passwords. A thief with the inbox but not the authenticator
 * could use it to test guesses, so after many misses it accepts any password. Refusing them all
 * instead would let the thief block the owner.
 */
function refusing(
  reason: Reason,
  listHashes: (tx: Tx, user: User) => Promise<string[]>,
): PasswordCheck {
  return async (app, { subject, target }, password) => {
    const user = await app.db.read((tx) => findUserEvenIfDeleted(tx, { id: subject }))
    const hashes = user ? await app.db.read((tx) => listHashes(tx, user)) : []
    if (!user || hashes.length === 0) return undefined
    const budget = `${reason}:${subject}:${target}`
    const chargeId = await app.db.write(
      (tx) => chargeIfLeftToday(tx, budget, ACCOUNT.passwordComparisonsPerDay),
      { lock: target },
    )
    if (!chargeId) return undefined

    for (const hash of hashes) {
      const checked = await app.hasher.verify(password, hash, { imported: !!user.importedAt })
      if (checked.ok && !checked.right) continue
      await app.db.write((tx) => refund(tx, chargeId), { lock: target })
      return checked.ok ? refuse(reason) : checked
    }
    return undefined
  }
}

/** Refuses every recent password in a take-back, since the thief may know any of them. */
export const checkPasswordIsNew: PasswordCheck = refusing('password-reused', listPasswordHashes)

/** Refuses the present password in a reset, unless it came with an address that was never verified. */
export const checkPasswordDiffers: PasswordCheck = refusing('password-unchanged', (_tx, user) =>
  Promise.resolve(user.passwordHash && !user.unverifiedSince ? [user.passwordHash] : []),
)
