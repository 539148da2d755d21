// The password chosen at a take-back must be new. The thief may know any that the account had.
import { listPasswordHashes } from '~/accounts/earlier-values'
import { findUserEvenIfDeleted } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import { charge, dailyWait, refund } from '~/db/ledger'
import type { Issued } from '~/verification/rows'
import type { Services } from '../services'

/**
 * The answer would let an inbox that the authenticator stops test guesses at the password. Past this
 * many misses the check is skipped. Refusing instead would let that inbox block the owner.
 */
const MISSES_A_DAY = 20

export async function checkPasswordIsNew(
  app: Services,
  { subject, target }: Issued,
  password: string,
): Promise<Refusal | undefined> {
  const budget = `earlier-password:${subject}:${target}`
  const attempt = await app.db.write(async (tx) => {
    const user = await findUserEvenIfDeleted(tx, { id: subject })
    if (!user || (await dailyWait(tx, budget, MISSES_A_DAY))) return undefined
    const hashes = await listPasswordHashes(tx, user)
    return { hashes, imported: !!user.importedAt, chargeId: await charge(tx, budget) }
  })
  if (!attempt) return undefined

  for (const hash of attempt.hashes) {
    const checked = await app.hasher.verify(password, hash, { imported: attempt.imported })
    if (checked.ok && !checked.right) continue
    await app.db.write((tx) => refund(tx, attempt.chargeId))
    return checked.ok ? refuse('password-reused') : checked
  }
  return undefined
}
