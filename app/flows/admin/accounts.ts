// Changes to an account, as the console, the command line and the API make them. Each is audited.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { addMember, groupsOf, MAX_GROUPS, removeMember, setGroups } from '~/accounts/groups'
import type { User } from '~/accounts/users'
import { refuseOperator, type Outcome } from '~/base/outcome'
import { counted } from '~/base/time'
import type { Tx } from '~/db/database'
import {
  deleteAccountNow,
  disableAccount,
  enableAccount,
  resetTwoFactor,
  signOutEverywhere,
} from '../administer'
import { recoverAccount } from '../recovery/operator'
import type { Services } from '../services'

const changes = {
  disable: disableAccount,
  enable: enableAccount,
  delete: deleteAccountNow,
  'sign-out': signOutEverywhere,
  'reset-two-factor': resetTwoFactor,
}

export type AccountChange = keyof typeof changes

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
  await changes[change](app, tx, user)
  await audit(tx, actor, `user.${change}`, user)
  return { ok: true }
}

/** The caller checks first that the operator's rules allow `email`. */
export async function recover(
  app: Services,
  tx: Tx,
  actor: Actor,
  user: User,
  email = user.email,
): Promise<Outcome> {
  if (!(await recoverAccount(app, tx, user, email)).ok)
    return refuseOperator(
      `Another account has ${email}, or left it in the last week and can still return. Nothing was changed.`,
      'email',
    )
  await audit(tx, actor, 'user.recover', user, email === user.email ? undefined : `to ${email}`)
  return { ok: true }
}

export async function addToGroup(
  tx: Tx,
  actor: Actor,
  user: User,
  group: string,
): Promise<Outcome> {
  const groups = await groupsOf(tx, user.id)
  if (groups.includes(group)) return { ok: true }
  if (groups.length >= MAX_GROUPS)
    return refuseOperator(
      `An account can be in ${MAX_GROUPS} groups. Remove it from one first.`,
      'group',
    )
  await addMember(tx, group, user.id)
  await audit(tx, actor, 'group.add', user, group)
  return { ok: true }
}

/** Refuses for a non-member: a mistyped name must not look as if access had been taken away. */
export async function removeFromGroup(
  tx: Tx,
  actor: Actor,
  user: User,
  group: string,
): Promise<Outcome> {
  if (!(await removeMember(tx, group, user.id))) {
    const groups = (await groupsOf(tx, user.id)).join(', ') || 'none'
    return refuseOperator(`The account is not in ${group}. Its groups: ${groups}.`)
  }
  await audit(tx, actor, 'group.remove', user, group)
  return { ok: true }
}

export async function replaceGroups(
  tx: Tx,
  actor: Actor,
  user: User,
  names: string[],
): Promise<void> {
  const before = await groupsOf(tx, user.id)
  await setGroups(tx, user.id, names)
  for (const name of new Set([...before, ...names])) {
    if (!names.includes(name)) await audit(tx, actor, 'group.remove', user, name)
    if (!before.includes(name)) await audit(tx, actor, 'group.add', user, name)
  }
}

/** Returns how many sessions. */
export async function signEverybodyOut(app: Services, tx: Tx, actor: Actor): Promise<number> {
  const ended = await app.sessions.endAll(tx)
  await audit(tx, actor, 'sessions.revoke', undefined, counted(ended, 'session'))
  return ended
}
