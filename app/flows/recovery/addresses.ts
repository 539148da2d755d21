// Who may have an address, and what moving an account to one does to the open links.
import { recordActivity } from '~/accounts/activity'
import type { Device } from '~/accounts/device'
import { findOldestTakeBack, listOpenTakeBacks, type TakeBack } from '~/accounts/take-backs'
import { findUserEvenIfDeleted, updateUser, userIdOf, type User } from '~/accounts/users'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import { DAY, fromNow } from '~/base/time'
import type { Tx } from '~/db/database'
import { emailChangedMail } from '~/delivery/templates/notices'
import { accountReturnedMail } from '~/delivery/templates/recovery'
import { endPending } from '~/verification/pending'
import { describeActor } from '../announce'
import type { Services, Visitor } from '../services'
import { eraseUnlessRestorable } from './erase'
import { closeLinks, copyLink, keepOpenUntil, openLink, revealLink } from './links'
import { takeSnapshot } from './snapshot'

const TIME_TO_ANSWER = DAY

/**
 * An address is `held` while an account that moved away from it can return. The address at which an
 * account was deleted is `free`, though it may have a link that taking the address would end.
 */
export type AddressStatus =
  | { state: 'taken' }
  | { state: 'held'; takeBack: TakeBack }
  | { state: 'free'; takeBack?: TakeBack }

/** `claimant` is the account that asks, if any. It may return to its own earlier address. */
export async function addressStatus(
  tx: Tx,
  address: string,
  claimant?: string | null,
): Promise<AddressStatus> {
  // Always run both queries, so that the time taken does not reveal an account.
  const owner = await userIdOf(tx, address)
  const takeBack = await findOldestTakeBack(tx, address)
  if (owner) return { state: 'taken' }
  if (!takeBack || takeBack.userId === claimant) return { state: 'free' }
  const user = await findUserEvenIfDeleted(tx, takeBack.userId)
  return { state: user?.deletedEmail === address ? 'free' : 'held', takeBack }
}

/** Refuses an address that is not free. Otherwise ends the links that a deleted account has there. */
export async function claimAddress(
  app: Services,
  tx: Tx,
  address: string,
  claimant?: string,
): Promise<Refusal | undefined> {
  const status = await addressStatus(tx, address, claimant)
  if (status.state !== 'free') return refuse('address-taken')
  if (!status.takeBack) return undefined
  const { userId } = status.takeBack
  const links = await listOpenTakeBacks(tx, userId)
  await closeLinks(
    tx,
    links.filter(({ email }) => email === address),
  )
  await eraseUnlessRestorable(app, tx, userId)
  return undefined
}

/** The only way an account's address changes. Ends what is pending for it and for both addresses. */
export async function moveAddress(
  app: Services,
  tx: Tx,
  user: User,
  email: string,
): Promise<Outcome<{ user: User }>> {
  if (email !== user.email) {
    const refusal = await claimAddress(app, tx, email, user.id)
    if (refusal) return refusal
  }
  for (const whose of [{ subject: user.id }, { target: user.email }, { target: email }]) {
    await endPending(tx, whose)
  }
  return { ok: true, user: await updateUser(tx, user, { email }) }
}

/** The links that other addresses got after this one. */
export function laterLinks(links: TakeBack[], { email, ordinal }: TakeBack): TakeBack[] {
  return links.filter((link) => link.ordinal > ordinal && link.email !== email)
}

/**
 * The account has returned to the address of `oldest`. Older links have the last word, so they stay
 * open for at least a day; later ones end. Their addresses are told, and so is `alsoTell`.
 */
export async function settleOtherLinks(
  app: Services,
  tx: Tx,
  oldest: TakeBack,
  by: Device,
  alsoTell?: string,
): Promise<void> {
  const links = await listOpenTakeBacks(tx, oldest.userId)
  const later = laterLinks(links, oldest)
  await closeLinks(tx, later)

  const stillOpen = new Map<string, TakeBack>()
  for (const link of links.filter(({ ordinal }) => ordinal < oldest.ordinal)) {
    const extended = await keepOpenUntil(app, tx, link, fromNow(TIME_TO_ANSWER))
    if (!stillOpen.has(link.email)) stillOpen.set(link.email, extended)
  }

  const involved = new Set([...stillOpen.keys(), ...later.map(({ email }) => email)])
  if (alsoTell) involved.add(alsoTell)
  involved.delete(oldest.email)
  for (const address of involved) {
    const own = stillOpen.get(address)
    const link = own && (await revealLink(app, tx, own))
    const notice = accountReturnedMail(app.site, describeActor(by), oldest.email, link)
    await app.outbox.queue(tx, address, notice, link)
  }
}

/** A change from the account page. The old address gets a link, unless the new one already has one. */
export async function changeAddress(
  app: Services,
  tx: Tx,
  user: User,
  email: string,
  visitor: Visitor,
): Promise<Outcome> {
  const moved = await moveAddress(app, tx, user, email)
  if (!moved.ok) return moved
  await recordActivity(tx, user.id, 'email-changed', visitor)

  const returnsTo = await findOldestTakeBack(tx, email)
  let link
  if (returnsTo) {
    // The later links end, but their changes are not undone. They keep their week, at this address.
    for (const later of laterLinks(await listOpenTakeBacks(tx, user.id), returnsTo)) {
      await copyLink(app, tx, later, email)
    }
    await settleOtherLinks(app, tx, returnsTo, visitor)
  } else {
    const before = await takeSnapshot(app, tx, user)
    link = await openLink(app, tx, user, { change: 'email-changed', before }, visitor)
  }
  const notice = emailChangedMail(app.site, describeActor(visitor), email, link)
  await app.outbox.queue(tx, user.email, notice, link)
  return { ok: true }
}
