// When several addresses have open links, the oldest link has the last word.
import { describeActor } from '~/accounts/activity'
import type { Device } from '~/accounts/device'
import {
  findOldestTakeBack,
  lastExpiryOf,
  listOpenTakeBacks,
  updateTakeBacks,
  type TakeBack,
} from '~/accounts/take-backs'
import type { User } from '~/accounts/users'
import { LIFETIMES } from '~/base/limits'
import { fromNow } from '~/base/time'
import type { Tx } from '~/db/database'
import { leftAddressMail, noticeMail } from '~/delivery/templates/notices'
import type { Services } from '../services'
import { noticeBrandFor } from './language'
import { closeLinks, copyLinks, expireLinksAt, keepOpenUntil, revealLink } from './take-back-links'

/** Lists the links of the addresses that the account had after this link's address. */
export async function listLaterLinks(tx: Tx, { userId, rank }: TakeBack): Promise<TakeBack[]> {
  return (await listOpenTakeBacks(tx, userId)).filter((link) => link.rank > rank)
}

/**
 * Handles the other links after the account has returned to the address of `oldest`. Later links
 * end. Older ones have the last word, so they stay open for at least a day. All their addresses are
 * told, and so is `alsoTell`.
 */
export async function settleOtherLinks(
  app: Services,
  tx: Tx,
  user: User,
  oldest: TakeBack,
  by: Device,
  alsoTell?: string,
): Promise<void> {
  const links = await listOpenTakeBacks(tx, user.id)
  const later = links.filter(({ rank }) => rank > oldest.rank)
  const older = links.filter(({ rank }) => rank < oldest.rank)
  await closeLinks(tx, later)
  await keepOpenUntil(tx, older, fromNow(LIFETIMES.timeToAnswer))

  const involved = new Set([...older, ...later].map(({ email }) => email))
  if (alsoTell) involved.add(alsoTell)
  involved.delete(oldest.email)
  const brand = await noticeBrandFor(app, tx, user)
  for (const address of involved) {
    const own = older.some(({ email }) => email === address)
    const first = own ? await findOldestTakeBack(tx, address) : undefined
    const link = first && (await revealLink(app, tx, first))
    const actor = describeActor(by, brand.t)
    const notice = leftAddressMail(brand, 'account-returned', actor, oldest.email, link)
    await app.outbox.queue(tx, address, notice, link)
  }
}

/**
 * The account has left `user.email`. If that address was not settled, it may be a thief's, so its
 * links end with those of the older address. It may also be the owner's, so the older address
 * takes them over for the rest of their week:
 *
 * 1. On day 0 the account moves from A to B, and on day 6 from B to C.
 * 2. B's link ends on day 7, with A's first link.
 * 3. A gets a second link, which undoes the second move until day 13.
 *
 * A passkey shows that the owner made a move. Every open link then needs one too, and the address
 * that it moved to counts as the owner's.
 */
export async function limitLinksLeftBehind(
  app: Services,
  tx: Tx,
  user: User,
  { byPasskey, by }: { byPasskey: boolean; by: Device },
): Promise<void> {
  const links = await listOpenTakeBacks(tx, user.id)
  if (byPasskey) await updateTakeBacks(tx, links, { needsPasskey: true })
  const older = links.find(({ needsPasskey }) => !needsPasskey)?.email
  if (!older || older === user.email) return

  const leftBehind = links.filter(({ email }) => email === user.email)
  if (!byPasskey) {
    await copyLinks(app, tx, leftBehind, older)
    const newest = (await listOpenTakeBacks(tx, user.id, older)).at(-1)
    const link = newest && (await revealLink(app, tx, newest))
    const brand = await noticeBrandFor(app, tx, user)
    // It does not name the new address, since the older inbox may be a thief's.
    const notice = noticeMail(brand, 'moved-again', describeActor(by, brand.t), { takeBack: link })
    await app.outbox.queue(tx, older, notice, link)
  }
  await expireLinksAt(tx, leftBehind, lastExpiryOf(links.filter(({ email }) => email === older)))
}
