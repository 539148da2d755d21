// Checks a password, and slows down guessing.
import { listHashSamples } from '~/accounts/imported-hash-kinds'
import { countAttempt, forgetAttempts, passwordSlowdown } from '~/accounts/slowdown'
import { findUser, updateUser, type User } from '~/accounts/users'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { refund } from '~/db/ledger'
import { isKnownBrowser } from '~/verification/known-browsers'
import { isPasskeysOnly } from '../rules/passkeys-only'
import { checkPasswordsOn } from '../rules/password-policy'
import type { Services, Visitor } from '../services'

export interface PasswordAttempt {
  email: string
  password: string
  /** The password before it was normalised, which an imported hash may need. */
  typed?: string
}

/** Checks the password, then runs `work` in a transaction that confirms it has not changed since. */
export async function withRightPassword<T extends Outcome>(
  app: Services,
  visitor: Visitor,
  given: PasswordAttempt,
  work: (tx: Tx, user: User) => Promise<T>,
): Promise<T | Refusal> {
  const { email, password, typed = password } = given
  // The hasher refuses when busy too. Checking first refuses a flood without writing to the database.
  const refusal = checkPasswordsOn(app) ?? app.hasher.busy
  if (refusal) return refusal
  const attempt = await app.db.write(
    async (tx) => {
      const isKnown = await isKnownBrowser(tx, email, visitor.browser)
      const slowdown = passwordSlowdown(email, isKnown ? visitor.browser : undefined)
      const counted = await countAttempt(tx, ...slowdown, visitor.browser)
      if (!counted.ok) return counted
      const user = await findUser(tx, { email })
      // With passkeys only, the right password is answered like a wrong one, so no page reveals
      // such accounts.
      const isOff = await isPasskeysOnly(app, tx, user ?? { email, passkeysOnlySince: null })
      return {
        ...counted,
        slowdown,
        stored: isOff ? null : user?.passwordHash,
        imported: !!user?.importedAt,
      }
    },
    { lock: email },
  )
  if (!attempt.ok) return attempt

  const checked = await app.hasher.verify(password, attempt.stored, {
    imported: attempt.imported,
    typed,
  })
  if (!checked.ok) {
    await app.db.write((tx) => refund(tx, attempt.chargeId), { lock: email })
    return checked
  }
  if (!checked.right) {
    await app.hasher.delayWrongAnswer(checked.startedAt, typed, await app.db.read(listHashSamples))
    return refuse('password-wrong')
  }

  const result = await app.db.write(
    async (tx) => {
      const user = await findUser(tx, { email })
      if (!user || user.passwordHash !== attempt.stored) return undefined
      // Only this browser's count is cleared. A stranger would otherwise learn that the account exists.
      await app.db.evenIfRefused(tx, (tx) =>
        forgetAttempts(tx, ...attempt.slowdown, visitor.browser),
      )
      const { rehashed } = checked
      return work(tx, rehashed ? await updateUser(tx, user, { passwordHash: rehashed }) : user)
    },
    { lock: email },
  )
  // The stored hash changed meanwhile: by a reset, or by another sign-in's rehash.
  return result ?? withRightPassword(app, visitor, given, work)
}
