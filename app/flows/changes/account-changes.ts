// Disables, enables and signs out accounts. `admin/accounts.ts` adds the entry in the audit log.
import { OPERATOR, recordActivity } from '~/accounts/activity'
import { removeUnneededRecoveryCodes } from '~/accounts/recovery-codes'
import { updateUser, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { endInvitationsFrom } from '~/verification/invitations'
import { forgetBrowsers } from '~/verification/known-browsers'
import { endCodes, endGrants, endPending } from '~/verification/pending'
import type { Services } from '../services'
import { emitEvent, emitSignedOut } from '../team/events'
import { eraseRemovedWaysIn } from '../ways-in/all'
import { wayInKey } from '../ways-in/keys'
import { markEnabled } from './enable'
import { recordAndNotify } from './record-and-notify'
import { takeOutOfLinks } from './snapshot'
import { pauseLinks } from './take-back-links'

/** Ends all sessions and half-done sign-ins. Returns the number of sessions. */
export async function signOutEverywhere(app: Services, tx: Tx, user: User): Promise<number> {
  await endPending(tx, { subject: user.id })
  await forgetBrowsers(tx, user.id)
  return app.sessions.end(tx, user.id)
}

/** Signs an account out everywhere, and tells the webhook. */
export async function signOutAccount(app: Services, tx: Tx, user: User): Promise<void> {
  await signOutEverywhere(app, tx, user)
  await emitSignedOut(app, tx, user, { everywhere: true })
}

/** Disables an account. If it is disabled already, only `disabledUntil` changes. */
export async function disableAccount(
  app: Services,
  tx: Tx,
  user: User,
  disabledUntil: Date | null = null,
): Promise<void> {
  await updateUser(tx, user, { disabledAt: user.disabledAt ?? new Date(), disabledUntil })
  if (user.disabledAt) return
  await pauseLinks(tx, user.id)
  await app.sessions.end(tx, user.id)
  // Its grants stay until it is enabled, so that a half-done sign-in says "disabled", not "expired".
  await endCodes(tx, { subject: user.id })
  await endInvitationsFrom(tx, user.id)
  await recordActivity(tx, user.id, 'disabled', OPERATOR)
  await emitEvent(app, tx, 'user.disabled', { id: user.id, email: user.email })
}

export async function enableAccount(app: Services, tx: Tx, user: User): Promise<void> {
  await markEnabled(app, tx, user)
  await endGrants(tx, { subject: user.id })
  await recordActivity(tx, user.id, 'enabled', OPERATOR)
}

/** Removes the authenticator, for an owner who has lost both it and the recovery codes. */
export async function resetTwoFactor(app: Services, tx: Tx, user: User): Promise<void> {
  const key = await app.authenticators.findActive(tx, user.id)
  if (!key) return
  await takeOutOfLinks(tx, user, wayInKey('authenticator', key.id))
  await removeAuthenticator(app, tx, user)
  await removeUnneededRecoveryCodes(tx, user.id)
  await signOutAccount(app, tx, user)
  await recordAndNotify(app, tx, user, 'authenticator-removed', OPERATOR)
  await eraseRemovedWaysIn(app, tx, user.id)
}

export async function removeAuthenticator(app: Services, tx: Tx, user: User): Promise<void> {
  await app.authenticators.keepOnly(tx, user.id, null)
  await updateUser(tx, user, { authenticatorSince: null })
}
