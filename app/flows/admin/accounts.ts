// Changes an account for the console, the command line and the API, and audits each change.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import type { User } from '~/accounts/users'
import { refuseOperator, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import {
  disableAccount,
  enableAccount,
  resetTwoFactor,
  signOutAccount,
} from '../changes/account-changes'
import { eraseAccount } from '../changes/erase'
import { listEarlierAddresses } from '../rules/settled'
import type { Services } from '../services'
import { recoverAccount } from './recover'

const changes = {
  disable: disableAccount,
  enable: enableAccount,
  delete: eraseAccount,
  'sign-out': signOutAccount,
  'reset-two-factor': resetTwoFactor,
}

export type AccountChange = keyof typeof changes

/** A repeat from a stale page or a retried call changes nothing, so it leaves no entry. */
const isDoneAlready: Partial<Record<AccountChange, (user: User) => boolean>> = {
  disable: (user) => !!user.disabledAt && !user.disabledUntil,
  enable: (user) => !user.disabledAt,
  'reset-two-factor': (user) => !user.authenticatorSince,
}

export function isAccountChange(name: string): name is AccountChange {
  return Object.hasOwn(changes, name)
}

export async function changeAccount(
  app: Services,
  tx: Tx,
  actor: Actor,
  user: User,
  change: AccountChange,
): Promise<Outcome> {
  if (isDoneAlready[change]?.(user)) return { ok: true }
  // The entry comes first, so that an erasure takes the address out of it too.
  await audit(tx, actor, `user.${change}`, user)
  await changes[change](app, tx, user)
  return { ok: true }
}

/** Recovers an account. The caller has checked that the operator's rules allow the `named` address. */
export async function recover(
  app: Services,
  tx: Tx,
  actor: Actor,
  user: User,
  named?: string,
): Promise<Outcome> {
  // The present address may be a thief's, and recovering closes the owner's link.
  const earlier = named ? [] : await listEarlierAddresses(tx, user)
  if (earlier.length > 0)
    return refuseOperator(
      `The account is at ${user.email}, and ${earlier.join(', ')} can still take it back. Name the owner's address.`,
      'email',
    )
  const email = named ?? user.email
  if (!(await recoverAccount(app, tx, user, email)).ok)
    return refuseOperator(
      `Another account has ${email}, or had it in the last week and can still return. Nothing was changed.`,
      'email',
    )
  await audit(tx, actor, 'user.recover', user, email === user.email ? undefined : `to ${email}`)
  return { ok: true }
}
