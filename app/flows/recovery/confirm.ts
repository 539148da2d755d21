// Closes take-back links early: for "This was me", or to free the address of a deleted account.
import { recordActivity } from '~/accounts/activity'
import { ADMIN_GROUP } from '~/accounts/groups'
import {
  findOpenTakeBack,
  hasOpenTakeBack,
  listOpenTakeBacks,
  type TakeBack,
} from '~/accounts/take-backs'
import { findUserEvenIfDeleted } from '~/accounts/users'
import { refuse, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { withQuery } from '~/input/redirect'
import { closeLinks, spendLink } from '../changes/take-back-links'
import { checkTypedAddress } from '../rules/address-policy'
import { findObstacle } from '../rules/console'
import { HOME, pageAfterDeletion } from '../rules/pages'
import type { Services, Step, Visitor } from '../services'
import { asOwner, type Owner } from '../session'
import { eraseRemovedWaysIn } from '../ways-in/all'

/** Spends a link. A later refusal rolls that back. */
async function spendToken(
  app: Services,
  tx: Tx,
  token: string,
): Promise<Outcome<{ link: TakeBack }>> {
  const checked = await app.verifier.checkLink(tx, token)
  if (!checked.ok) return refuse(checked.reason)
  const link = await findOpenTakeBack(tx, checked.issued.id)
  if (!link) return refuse('unknown')
  const spent = await spendLink(app, tx, link)
  return spent.ok ? { ok: true, link } : spent
}

/** Opens the console for an administrator, who has now opened a mailed link after a second factor. */
async function countAsConsoleLink(app: Services, tx: Tx, owner: Owner): Promise<void> {
  const { groups, passedSecondFactor } = owner.session
  if (!groups.includes(ADMIN_GROUP) || !passedSecondFactor) return
  if (!(await findObstacle(app, tx, owner)))
    await app.sessions.recordConsoleOpened(tx, owner.session)
}

/**
 * Closes a link, and the address's links for the other changes of the same session. It takes both
 * the link and a session: a mail scanner has no session, and a thief has no link. Another session's
 * change may be a thief's, so its link stays open.
 */
export function confirmChange(app: Services, visitor: Visitor, token: string): Promise<Step> {
  return asOwner(app, visitor, 'signed-in', async (tx, owner) => {
    const { user } = owner
    const spent = await spendToken(app, tx, token)
    if (!spent.ok) return spent
    const { userId, email, sessionId } = spent.link
    if (userId !== user.id) return refuse('other-account')
    if (!sessionId) return refuse('link-shared')

    const links = await listOpenTakeBacks(tx, user.id, email)
    const own = links.filter((other) => other.sessionId === sessionId)
    await closeLinks(tx, own)
    await eraseRemovedWaysIn(app, tx, user.id)
    if (email === user.email) await countAsConsoleLink(app, tx, owner)
    await recordActivity(tx, user.id, 'change-confirmed', visitor)
    const done = own.length < links.length ? 'confirmed-some' : 'confirmed'
    return { ok: true, next: withQuery(HOME, { done }) }
  })
}

/**
 * Closes all the address's links to a deleted account, which frees the address. The operator can still
 * restore the account until its week is over. A mail scanner does not type the address.
 */
export function confirmDeletion(app: Services, token: string, typed?: string): Promise<Step> {
  return app.db.write(async (tx) => {
    const spent = await spendToken(app, tx, token)
    if (!spent.ok) return spent
    const { userId, email } = spent.link
    const user = await findUserEvenIfDeleted(tx, { id: userId })
    if (!user?.deletedAt) return refuse('ended')
    // Otherwise its owner could shed the ban by signing up again.
    if (user.disabledAt) return refuse('disabled')
    const mismatch = checkTypedAddress(email, typed)
    if (mismatch) return mismatch

    await closeLinks(tx, await listOpenTakeBacks(tx, userId, email))
    await eraseRemovedWaysIn(app, tx, userId)
    return { ok: true, next: pageAfterDeletion(await hasOpenTakeBack(tx, userId)) }
  })
}
