// Adds, replaces or removes a way in. The inbox can take back what a weak session does.
import { removeUnneededRecoveryCodes } from '~/accounts/recovery-codes'
import { findUser } from '~/accounts/users'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import type { NoticeDetails, NoticeKind } from '~/delivery/templates/notices'
import { endGrantsOpenedBy } from '~/verification/pending'
import { endSessionsOpenedBy } from './end-sessions'
import { recordAndNotify } from './record-and-notify'
import type { Services, Visitor } from '../services'
import type { Owner } from '../session'
import {
  eraseRemovedWaysIn,
  listPresentWaysIn,
  listWaysIn,
  missingFrom,
  type ListedWayIn,
} from '../ways-in/all'
import { createTakeBackLink } from './take-back-links'
import { takeSnapshot } from './snapshot'

/** Ends the other sessions, tokens and half-done sign-ins that were opened by a way in that is gone. */
async function endWhatRemovedOnesOpened(
  app: Services,
  tx: Tx,
  owner: Owner,
  visitor: Visitor,
  had: ListedWayIn[],
): Promise<void> {
  const has = await listPresentWaysIn(app, tx, owner.user)
  const gone = missingFrom(has, had)
  for (const { key } of gone) await endGrantsOpenedBy(tx, owner.user.id, key)
  await endSessionsOpenedBy(app, tx, owner, visitor, gone)
}

/** Runs `apply` and tells the owner. If the session is weak, the notice carries a new take-back link. */
export async function changeWayIn<T extends Outcome>(
  app: Services,
  tx: Tx,
  owner: Owner,
  visitor: Visitor,
  change: NoticeKind,
  apply: () => Promise<T>,
  linked?: NoticeDetails['linked'],
): Promise<T> {
  const { user, session } = owner
  const before = await takeSnapshot(app, tx, user)
  const had = await listWaysIn(tx, user.id, before)
  const result = await apply()
  if (!result.ok) return result

  await removeUnneededRecoveryCodes(tx, user.id)
  const changed = (await findUser(tx, { id: user.id })) ?? user
  await endWhatRemovedOnesOpened(app, tx, { user: changed, session }, visitor, had)
  const takeBack = session.strong
    ? undefined
    : await createTakeBackLink(app, tx, owner, { change, before }, visitor)
  await recordAndNotify(app, tx, changed, change, visitor, { takeBack, linked })
  await eraseRemovedWaysIn(app, tx, user.id)
  return result
}
