// When several addresses have open links, the oldest link has the last word.
import type { Device } from '~/accounts/device'
import { listOpenTakeBacks, type TakeBack } from '~/accounts/take-backs'
import type { User } from '~/accounts/users'
import { LIFETIMES } from '~/base/limits'
import { fromNow } from '~/base/time'
import type { Tx } from '~/db/database'
import { accountReturnedMail } from '~/delivery/templates/recovery'
import { noticeBrandFor } from '../language'
import { describeActor } from '../record-and-notify'
import type { Services } from '../services'
import { closeLinks, keepOpenUntil, revealLink } from './links'

/** The links that other addresses got after this one. */
export async function listLaterLinks(
  tx: Tx,
  { userId, email, ordinal }: TakeBack,
): Promise<TakeBack[]> {
  const links = await listOpenTakeBacks(tx, userId)
  return links.filter((link) => link.ordinal > ordinal && link.email !== email)
}

/**
 * The account has returned to the address of `oldest`. Older links have the last word, so they stay
 * open for at least a day; later ones end. Their addresses are told, and so is `alsoTell`.
 */
export async function settleOtherLinks(
  app: Services,
  tx: Tx,
  user: User,
  oldest: TakeBack,
  by: Device,
  alsoTell?: string,
): Promise<void> {
  const later = await listLaterLinks(tx, oldest)
  await closeLinks(tx, later)

  const links = await listOpenTakeBacks(tx, oldest.userId)
  const stillOpen = new Map<string, TakeBack>()
  for (const link of links.filter(({ ordinal }) => ordinal < oldest.ordinal)) {
    const extended = await keepOpenUntil(app, tx, link, fromNow(LIFETIMES.timeToAnswer))
    if (!stillOpen.has(link.email)) stillOpen.set(link.email, extended)
  }

  const involved = new Set([...stillOpen.keys(), ...later.map(({ email }) => email)])
  if (alsoTell) involved.add(alsoTell)
  involved.delete(oldest.email)
  const brand = await noticeBrandFor(app, tx, user)
  for (const address of involved) {
    const own = stillOpen.get(address)
    const link = own && (await revealLink(app, tx, own))
    const notice = accountReturnedMail(brand, describeActor(by, brand.t), oldest.email, link)
    await app.outbox.queue(tx, address, notice, link)
  }
}
