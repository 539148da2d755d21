// "This was me": closing a link early.
import { recordActivity } from '~/accounts/activity'
import { findOpenTakeBack, listOpenTakeBacks } from '~/accounts/take-backs'
import { refuse } from '~/base/outcome'
import { withQuery } from '~/input/redirect'
import { HOME } from '../admit'
import type { Services, Step, Visitor } from '../services'
import { asOwner } from '../session'
import { eraseUnlessRestorable } from './erase'
import { closeLinks, findLinkFor, spendLink } from './links'

/**
 * Takes both the link and a session of its account: a mail scanner has no session, and a thief has
 * no link. Also closes the address's links for other changes from the same browser. A change from
 * another browser may be a thief's, so its link is shown next.
 */
export function confirmChange(app: Services, visitor: Visitor, token: string): Promise<Step> {
  return asOwner(app, visitor, 'signed-in', async (tx, { user }) => {
    const link = await app.verifier.checkLink(tx, token)
    if (!link.ok) return refuse(link.reason)
    const confirmed = await findOpenTakeBack(tx, link.issued.id)
    if (!confirmed) return refuse('unknown')
    if (confirmed.userId !== user.id) return refuse('other-account')
    const spent = await spendLink(app, tx, confirmed)
    if (!spent.ok) return spent

    const { id, email, browser } = confirmed
    const links = await listOpenTakeBacks(tx, user.id, email)
    // The links of release 0.1.0 name no browser.
    await closeLinks(
      tx,
      links.filter((other) => (browser ? other.browser === browser : other.id === id)),
    )
    await eraseUnlessRestorable(app, tx, user.id)
    await recordActivity(tx, user.id, 'change-confirmed', visitor)
    const another = await findLinkFor(app, tx, email)
    return { ok: true, next: withQuery(another?.path ?? HOME, { done: 'confirmed' }) }
  })
}
