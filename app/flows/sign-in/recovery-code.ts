// Signs in to a passkeys-only account with a recovery code. For any other, one is only a second factor.
import { countRecoveryCodes, setIdOf, spendRecoveryCode } from '~/accounts/recovery-codes'
import { findUser } from '~/accounts/users'
import { refuse } from '~/base/outcome'
import { openSession } from '../admission/open-session'
import { recordAndNotify } from '../changes/record-and-notify'
import type { Services, Step, Visitor } from '../services'
import { wayInKey } from '../ways-in/keys'
import { isPasskeysOnly, passkeysOnlyPage } from '../rules/passkeys-only'

export function signInWithRecoveryCode(
  app: Services,
  visitor: Visitor,
  { email, code, redirectTo }: { email: string; code: string; redirectTo: string | null },
): Promise<Step> {
  return app.db.write(
    async (tx) => {
      // Every address gets the same queries and the same answer. A refusal rolls the spending back.
      const user = await findUser(tx, { email })
      const spent = await spendRecoveryCode(tx, user?.id ?? '', code)
      if (!spent || !user || !(await isPasskeysOnly(app, tx, user)))
        return refuse('recovery-code-wrong')
      await recordAndNotify(app, tx, user, 'recovery-code-used', visitor)
      const next = redirectTo ?? '/account/passkeys'
      return openSession(app, tx, user, visitor, {
        method: 'recovery-code',
        waysIn: [wayInKey('recovery-codes', setIdOf(spent))],
        redirectTo:
          (await countRecoveryCodes(tx, user.id)) > 0 ? next : passkeysOnlyPage(app.site, next),
      })
    },
    { lock: email },
  )
}
