// Moves an account to another address.
import { describeActor, recordActivity } from '~/accounts/activity'
import { isByPasskey } from '~/accounts/sessions'
import { findOldestTakeBack, findOpenTakeBack } from '~/accounts/take-backs'
import { importedEmailHashOf, updateUser, type User } from '~/accounts/users'
import { refuse, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { leftAddressMail } from '~/delivery/templates/notices'
import { endPending } from '~/verification/pending'
import { checkAddressFree } from '../rules/address-status'
import type { Services, Visitor } from '../services'
import type { Owner } from '../session'
import { emitEvent } from '../team/events'
import { endSessionsOpenedBy } from './end-sessions'
import { noticeBrandFor } from './language'
import { limitLinksLeftBehind, listLaterLinks, settleOtherLinks } from './link-order'
import { endInvitationsOf } from './open-invitations'
import { takeSnapshot } from './snapshot'
import { copyLinks, createTakeBackLink, type OpenLink } from './take-back-links'

/**
 * Sets an account's address, and brings it back if it was deleted. No other function does either.
 * It ends what is pending for the account and for both addresses.
 */
export async function moveAddress(
  app: Services,
  tx: Tx,
  user: User,
  email: string,
): Promise<Outcome<{ user: User }>> {
  const previousEmail = user.email
  const refusal =
    (user.deletedAt || email !== previousEmail) && (await checkAddressFree(tx, email, user.id))
  if (refusal) return refusal
  await endPending(tx, { subject: user.id })
  await endPending(tx, { target: email })
  if (previousEmail !== email) {
    // The address of a deleted account may be another's by now.
    if (!user.deletedAt) await endPending(tx, { target: previousEmail })
    await endInvitationsOf(app, tx, user)
    await emitEvent(app, tx, 'user.email_changed', { id: user.id, email, previousEmail })
  }
  const importedEmailHash = importedEmailHashOf(user)
  const changes = { email, importedEmailHash, deletedAt: null, deletedEmail: null, eraseAt: null }
  return { ok: true, user: await updateUser(tx, user, changes) }
}

/** Changes the address for its owner. The old address gets a link, unless the new one already has one. */
export async function changeAddress(
  app: Services,
  tx: Tx,
  owner: Owner,
  email: string,
  visitor: Visitor,
): Promise<Outcome> {
  const { user, session } = owner
  const moved = await moveAddress(app, tx, user, email)
  if (!moved.ok) return moved
  await recordActivity(tx, user.id, 'email-changed', visitor)
  await endSessionsOpenedBy(app, tx, { user: moved.user, session }, visitor, ['inbox'])

  const byPasskey = isByPasskey(session)
  const returnsTo = await findOldestTakeBack(tx, email)
  let link: OpenLink | undefined
  if (returnsTo) {
    // Otherwise a thief with that inbox and the password could avoid the passkey that its link asks for.
    if (returnsTo.needsPasskey && !byPasskey) return refuse('return-needs-passkey')
    // Say a thief moves the account from A to B and adds a passkey, and the owner changes it back to A.
    // B's link ends, but the passkey is still there, so A gets a link that removes it.
    await copyLinks(app, tx, await listLaterLinks(tx, returnsTo), email)
    await settleOtherLinks(app, tx, user, returnsTo, visitor)
  } else {
    const before = await takeSnapshot(app, tx, user)
    const made = await createTakeBackLink(
      app,
      tx,
      owner,
      { change: 'email-changed', before },
      visitor,
    )
    await limitLinksLeftBehind(app, tx, user, { byPasskey, by: visitor })
    const limited = made && (await findOpenTakeBack(tx, made.id))
    link = limited ? { ...made, expiresAt: limited.expiresAt } : undefined
  }
  const brand = await noticeBrandFor(app, tx, user)
  const notice = leftAddressMail(
    brand,
    'email-changed',
    describeActor(visitor, brand.t),
    email,
    link,
  )
  await app.outbox.queue(tx, user.email, notice, link)
  return { ok: true }
}
