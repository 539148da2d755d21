// The password chosen at a take-back must be new. The thief may know any that the account had.
import { listPasswordHashes } from '~/accounts/earlier-values'
import { findUserEvenIfDeleted } from '~/accounts/users'
import { ACCOUNT } from '~/base/limits'
import { refuse, type Refusal } from '~/base/outcome'
import { chargeIfLeftToday, refund } from '~/db/ledger'
import type { Issued } from '~/verification/rows'
import type { Services } from '../services'

/**
 * A thief who has the inbox, but not the authenticator, could use this check to test guesses at the
 * password. So after many misses it is skipped. Refusing instead would let the thief block the owner.
 */
export async function checkPasswordIsNew(
  app: Services,
  { subject, target }: Issued,
  password: string,
): Promise<Refusal | undefined> {
  const budget = `earlier-password:${subject}:${target}`
  const chargeId = await app.db.write(
    (tx) => chargeIfLeftToday(tx, budget, ACCOUNT.passwordComparisonsPerDay),
    { lock: target },
  )
  if (!chargeId) return undefined
  const user = await app.db.read((tx) => findUserEvenIfDeleted(tx, { id: subject }))
  if (!user) return undefined

  for (const hash of await app.db.read((tx) => listPasswordHashes(tx, user))) {
    const checked = await app.hasher.verify(password, hash, { imported: !!user.importedAt })
    if (checked.ok && !checked.right) continue
    await app.db.write((tx) => refund(tx, chargeId), { lock: target })
    return checked.ok ? refuse('password-reused') : checked
  }
  return undefined
}
