import { needsInbox } from '~/accounts/users'
import { admit } from '../admission/admit'
import { withRightPassword, type PasswordAttempt } from '../admission/check-password'
import { requestMail } from '../codes/request-code'
import { checkCanSignIn } from '../rules/address-policy'
import type { Services, Step, Visitor } from '../services'

export async function signInWithPassword(
  app: Services,
  visitor: Visitor,
  { redirectTo, ...given }: PasswordAttempt & { redirectTo: string | null },
): Promise<Step> {
  const result = await withRightPassword(app, visitor, given, async (tx, user) =>
    needsInbox(user)
      ? (checkCanSignIn(app, user) ?? { ok: true as const, byMail: true })
      : admit(app, tx, user, visitor, { method: 'password', redirectTo }),
  )
  if (!('byMail' in result)) return result
  const request = { purpose: 'imported-address', target: given.email, redirectTo } as const
  return requestMail(app, visitor, request)
}
