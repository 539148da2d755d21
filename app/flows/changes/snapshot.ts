// What a take-back link restores.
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

/** The account as it is now. If a weak session has changed a detail such as the name, it has the earlier one. */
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
  // A thief may have sent them.
  await endInvitationsFrom(tx, user.id)
  const { name, language, fields } = snapshot
  return withUpdateEvent(app, tx, user, async () =>
    restoreFields(app, tx, await updateUser(tx, user, { name, language }), fields),
  )
}

/**
 * For a way in that the operator removes. The links of the present address no longer ask for it, or
 * bring it back. Those of earlier addresses still do, since the owner may have fled a stolen inbox.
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
