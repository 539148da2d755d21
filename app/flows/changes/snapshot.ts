// Takes and restores the snapshot of an account, which a take-back link holds.
import { findEarlierValue, forgetEarlierValues } from '~/accounts/earlier-values'
import { removeUnneededRecoveryCodes } from '~/accounts/recovery-codes'
import { listSnapshots, writeSnapshot, type Snapshot } from '~/accounts/take-backs'
import { updateUser, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { endInvitationsFrom } from '~/verification/invitations'
import { withUpdateEvent } from '../team/events'
import { restoreFields, snapshotFields } from '../team/fields'
import type { Services } from '../services'
import { restoreWaysIn, snapshotWaysIn, withoutWaysIn } from '../ways-in/all'

/** Takes a snapshot. For a detail that a weak session changed lately, it has the earlier value. */
export async function takeSnapshot(app: Services, tx: Tx, user: User): Promise<Snapshot> {
  return {
    name: await findEarlierValue(tx, user.id, 'name', user.name),
    language: await findEarlierValue(tx, user.id, 'language', user.language),
    fields: await snapshotFields(app, tx, user),
    ...(await snapshotWaysIn(app, tx, user)),
  }
}

export async function restoreSnapshot(
  app: Services,
  tx: Tx,
  user: User,
  snapshot: Snapshot,
): Promise<User> {
  await restoreWaysIn(app, tx, user, snapshot)
  await removeUnneededRecoveryCodes(tx, user.id)
  await forgetEarlierValues(tx, user.id)
  // The account's invitations end too, since a thief may have sent them.
  await endInvitationsFrom(tx, user.id)
  const { name, language, fields } = snapshot
  return withUpdateEvent(app, tx, user, async () =>
    restoreFields(app, tx, await updateUser(tx, user, { name, language }), fields),
  )
}

/**
 * Removes a way in from the snapshots of the present address, after the operator has removed it.
 * The links of earlier addresses keep it, since the owner may have fled from a stolen inbox.
 */
export async function takeOutOfLinks(
  tx: Tx,
  { id: userId, email }: User,
  key: string,
): Promise<void> {
  for (const { link, snapshot } of await listSnapshots(tx, userId, email))
    await writeSnapshot(
      tx,
      link,
      await withoutWaysIn(tx, userId, snapshot, (wayIn) => wayIn.key === key),
    )
}
