import { describeActor, recordActivity } from '~/accounts/activity'
import { hasOpenTakeBack } from '~/accounts/take-backs'
import { markDeleted } from '~/accounts/users'
import { refuse } from '~/base/outcome'
import { accountDeletedMail } from '~/delivery/templates/notices'
import { endInvitationsFrom } from '~/verification/invitations'
import { endPending } from '~/verification/pending'
import { signOutEverywhere } from '../changes/account-changes'
import { noticeBrandFor } from '../changes/language'
import { endInvitationsOf } from '../changes/open-invitations'
import { takeSnapshot } from '../changes/snapshot'
import { createTakeBackLink, findLinkFor } from '../changes/take-back-links'
import { pageAfterDeletion } from '../rules/pages'
import type { Services, Step, Visitor } from '../services'
import { asOwner } from '../session'
import { emitEvent } from '../team/events'

/** The account is gone at once. The operator, and any take-back link, can restore it for a week. */
export function deleteAccount(
  app: Services,
  visitor: Visitor,
  typedAddress: string,
): Promise<Step> {
  return asOwner(app, visitor, 'recent', async (tx, { user, session }) => {
    if (typedAddress !== user.email) return refuse('address-mismatch')
    // A strong session opens no link, but one that is already open restores the account too.
    const link = session.strong
      ? await findLinkFor(app, tx, user.email)
      : await createTakeBackLink(
          app,
          tx,
          { user, session },
          { change: 'deleted', before: await takeSnapshot(app, tx, user) },
          visitor,
        )
    const brand = await noticeBrandFor(app, tx, user)
    const notice = accountDeletedMail(brand, describeActor(visitor, brand.t), link)
    await app.outbox.queue(tx, user.email, notice, link)

    await recordActivity(tx, user.id, 'deleted', visitor)
    await signOutEverywhere(app, tx, user)
    await endPending(tx, { target: user.email })
    await endInvitationsOf(app, tx, user)
    await endInvitationsFrom(tx, user.id)
    await markDeleted(tx, user)
    await emitEvent(app, tx, 'user.deleted', { id: user.id, email: user.email, restorable: true })
    return { ok: true, next: pageAfterDeletion(await hasOpenTakeBack(tx, user.id)) }
  })
}
