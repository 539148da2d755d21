// Follows a first factor with a session, or with the page that asks for the second factor.
import type { FirstFactor } from '~/accounts/sessions'
import { findUser, type User } from '~/accounts/users'
import { refuse } from '~/base/outcome'
import type { Tx } from '~/db/database'
import type { NewGrant } from '~/verification/grants'
import type { Issued } from '~/verification/rows'
import { checkCanSignIn } from '../rules/address-policy'
import { grantPage, SECOND_FACTOR_PAGE } from '../rules/pages'
import { refuseIfPasskeysOnly } from '../rules/passkeys-only'
import type { Services, Step, Visitor } from '../services'
import { findSkipped } from './known-browsers'
import type { Entry } from './methods'
import { openSession } from './open-session'

/** Finds the account that a code or link was issued for, if it still has the address that was proved. */
export async function provedUser(
  tx: Tx,
  { subject, target }: { subject: string | null; target: string },
): Promise<User | undefined> {
  const user = await findUser(tx, { id: subject })
  return user?.email === target ? user : undefined
}

export async function admit(
  app: Services,
  tx: Tx,
  user: User,
  visitor: Visitor,
  entry: Entry & { method: FirstFactor },
): Promise<Step> {
  // An unverified account's authenticator may be a squatter's, so it counts only after the password.
  const isTrusted = !user.unverifiedSince || entry.gavePassword
  if (!user.authenticatorSince || !isTrusted) return openSession(app, tx, user, visitor, entry)
  const refusal = await refuseIfPasskeysOnly(app, tx, user)
  if (refusal) return refusal
  // A new password is a sensitive change, so it never skips the authenticator.
  const skipped = !entry.passwordHash && (await findSkipped(app, tx, user, visitor))
  if (skipped) {
    const waysIn = [...(entry.waysIn ?? []), skipped]
    return openSession(app, tx, user, visitor, { ...entry, waysIn, secondFactor: 'remembered' })
  }
  return askForSecondFactor(app, tx, user, visitor, {
    proof: entry.method,
    waysIn: entry.waysIn?.join(' '),
    redirectTo: entry.redirectTo,
    passwordHash: entry.passwordHash ?? undefined,
  })
}

/** Sends the browser to the second-factor page. `pending` is what to carry on with afterwards. */
export async function askForSecondFactor(
  app: Services,
  tx: Tx,
  user: User,
  { browser }: Visitor,
  pending: Pick<
    NewGrant,
    'proof' | 'waysIn' | 'redirectTo' | 'passwordHash' | 'takeBackId' | 'leftOut'
  >,
): Promise<Step> {
  const refusal = checkCanSignIn(app, user)
  if (refusal) return refusal
  const whose = { target: user.email, subject: user.id, browser }
  const grant = await app.grants.give(tx, { ...pending, ...whose, purpose: 'second-factor' })
  return { ok: true, next: grantPage(app.site, SECOND_FACTOR_PAGE, grant) }
}

export async function signInByMail(
  app: Services,
  tx: Tx,
  issued: Issued,
  visitor: Visitor,
): Promise<Step> {
  const user = await provedUser(tx, issued)
  if (!user) return refuse('ended')
  return admit(app, tx, user, visitor, { method: 'inbox', redirectTo: issued.redirectTo })
}
