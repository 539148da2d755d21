// Changes the groups of an account. It audits each change, and tells the webhook.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { addMember, ADMIN_GROUP, groupsOf, removeMember, setGroups } from '~/accounts/groups'
import type { User } from '~/accounts/users'
import { ACCOUNT } from '~/base/limits'
import { refuseOperator, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { endInvitationsFrom } from '~/verification/invitations'
import type { Services } from '../services'
import { emitEvent, withUpdateEvent } from '../team/events'
import { endInvitationsOf } from './open-invitations'

async function emitGroups(app: Services, tx: Tx, { id, email }: User): Promise<void> {
  await emitEvent(app, tx, 'user.groups_changed', { id, email, groups: await groupsOf(tx, id) })
}

async function endInvitationsAfterLeaving(
  app: Services,
  tx: Tx,
  user: User,
  groups: string[],
): Promise<void> {
  await endInvitationsOf(app, tx, user, groups)
  if (groups.includes(ADMIN_GROUP)) await endInvitationsFrom(tx, user.id)
}

export async function addToGroup(
  app: Services,
  tx: Tx,
  actor: Actor,
  user: User,
  group: string,
): Promise<Outcome> {
  const groups = await groupsOf(tx, user.id)
  if (groups.includes(group)) return { ok: true }
  if (groups.length >= ACCOUNT.groups)
    return refuseOperator(
      `An account can be in ${ACCOUNT.groups} groups. Remove it from one first.`,
      'group',
    )
  await withUpdateEvent(app, tx, user, () => addMember(tx, group, user.id))
  await audit(tx, actor, 'group.add', user, group)
  await emitGroups(app, tx, user)
  return { ok: true }
}

/** Removes a member. It refuses for a non-member, so that a mistyped name does not look like success. */
export async function removeFromGroup(
  app: Services,
  tx: Tx,
  actor: Actor,
  user: User,
  group: string,
): Promise<Outcome> {
  if (!(await withUpdateEvent(app, tx, user, () => removeMember(tx, group, user.id)))) {
    const groups = (await groupsOf(tx, user.id)).join(', ') || 'none'
    return refuseOperator(`The account is not in ${group}. Its groups: ${groups}.`)
  }
  await endInvitationsAfterLeaving(app, tx, user, [group])
  await audit(tx, actor, 'group.remove', user, group)
  await emitGroups(app, tx, user)
  return { ok: true }
}

export async function replaceGroups(
  app: Services,
  tx: Tx,
  actor: Actor,
  user: User,
  names: string[],
): Promise<void> {
  const before = await groupsOf(tx, user.id)
  await withUpdateEvent(app, tx, user, () => setGroups(tx, user.id, names))
  const changed = [...new Set([...before, ...names])].filter(
    (name) => names.includes(name) !== before.includes(name),
  )
  await endInvitationsAfterLeaving(
    app,
    tx,
    user,
    before.filter((name) => !names.includes(name)),
  )
  for (const name of changed)
    await audit(tx, actor, names.includes(name) ? 'group.add' : 'group.remove', user, name)
  if (changed.length > 0) await emitGroups(app, tx, user)
}
