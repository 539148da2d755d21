// The operator's way back, for when no link is open any more.
import { recordActivity } from '~/accounts/activity'
import { listOpenTakeBacks } from '~/accounts/take-backs'
import { updateUser, type User } from '~/accounts/users'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { recoveredElsewhereMail, recoveredMail } from '~/delivery/templates/recovery'
import { describeActor, OPERATOR } from '../announce'
import { brandFor } from '../language'
import type { Services } from '../services'
import { codeDetails } from '../story'
import { removeAllWaysIn } from '../ways-in/all'
import { eraseUnlessRestorable } from './erase'
import { closeLinks } from './links'
import { moveAddress } from './move-address'

/** Leaves the inbox of `email` as the only way into the account, and mails it a link to get in. */
export async function recoverAccount(
  app: Services,
  tx: Tx,
  user: User,
  email = user.email,
): Promise<Outcome> {
  const moved = await moveAddress(app, tx, user, email)
  if (!moved.ok) return moved
  await removeAllWaysIn(app, tx, user)
  await updateUser(tx, user, { passwordHash: null })
  await app.sessions.end(tx, user.id)
  await closeLinks(tx, await listOpenTakeBacks(tx, user.id))
  await eraseUnlessRestorable(app, tx, user.id)
  await recordActivity(tx, user.id, 'recovered', OPERATOR)

  const brand = brandFor(app, user)
  const claim = {
    purpose: brand.noPassword ? 'sign-in' : 'reset',
    target: email,
    subject: user.id,
  } as const
  const { issued, secrets } = await app.issuer.issueLink(tx, claim)
  const letter = recoveredMail(brand, codeDetails(app, issued, secrets))
  await app.outbox.queue(tx, email, letter, issued, { requested: true })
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
