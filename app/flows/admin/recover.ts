// Recovers an account for an owner who has no take-back link, or cannot use it.
import { describeActor, OPERATOR, recordActivity } from '~/accounts/activity'
import { findOldestSnapshot, listOpenTakeBacks } from '~/accounts/take-backs'
import type { User } from '~/accounts/users'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { recoveredElsewhereMail, recoveredMail } from '~/delivery/templates/recovery'
import { brandFor } from '../changes/language'
import { moveAddress } from '../changes/move-address'
import { setPassword } from '../changes/set-password'
import { restoreSnapshot, takeSnapshot } from '../changes/snapshot'
import { closeLinks } from '../changes/take-back-links'
import type { Services } from '../services'
import { codeDetails } from '../story'
import { emitEvent } from '../team/events'
import { eraseRemovedWaysIn, withoutWaysIn } from '../ways-in/all'

/** Leaves the inbox of `email` as the only way into the account, and mails it a link to get in. */
export async function recoverAccount(
  app: Services,
  tx: Tx,
  user: User,
  email = user.email,
): Promise<Outcome> {
  const moved = await moveAddress(app, tx, user, email)
  if (!moved.ok) return moved
  // The name and the language may be a thief's too.
  const snapshot = (await findOldestSnapshot(tx, user.id)) ?? (await takeSnapshot(app, tx, user))
  const bare = await withoutWaysIn(tx, user.id, snapshot, () => true)
  const restored = await restoreSnapshot(app, tx, moved.user, bare)
  await setPassword(app, tx, restored, null)
  await closeLinks(tx, await listOpenTakeBacks(tx, user.id))
  await eraseRemovedWaysIn(app, tx, user.id)
  await recordActivity(tx, user.id, 'recovered', OPERATOR)
  await emitEvent(app, tx, 'user.taken_back', { id: user.id, email })

  // `user` still has its password, which decides between a reset and a sign-in link.
  const brand = brandFor(app, { ...user, language: restored.language, passkeysOnlySince: null })
  const request = {
    purpose: brand.noPassword ? 'sign-in' : 'reset',
    target: email,
    subject: user.id,
  } as const
  const { issued, secrets } = await app.issuer.issueLink(tx, request)
  const message = recoveredMail(brand, codeDetails(app, issued, secrets))
  await app.outbox.queue(tx, email, message, issued, { requested: true })
  if (email !== user.email) {
    await recordActivity(tx, user.id, 'email-changed', OPERATOR)
    await app.outbox.queue(
      tx,
      user.email,
      recoveredElsewhereMail(brand, describeActor(OPERATOR, brand.t)),
    )
  }
  return { ok: true }
}
