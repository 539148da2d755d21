// Offers once to add a passkey, between a sign-in and its destination.
import { listPasskeys } from '~/accounts/passkeys'
import { updateUser, type User } from '~/accounts/users'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { journeyUrl } from '~/input/journey'
import type { Services, Visitor } from '../services'
import { asOwner, findSession } from '../session'

/** Tells whether to offer one. A browser with a session is only confirming, so call it before that ends. */
export async function isPasskeyOfferDue(
  app: Services,
  tx: Tx,
  user: User,
  visitor: Visitor,
): Promise<boolean> {
  if (!app.policy.offerPasskey || !app.webauthn.available || user.passkeyOfferedAt) return false
  if ((await findSession(app, tx, visitor))?.user.id === user.id) return false
  return (await listPasskeys(tx, user.id)).length === 0
}

/** Uses the offer up, and returns its page. */
export async function makePasskeyOffer(
  app: Services,
  tx: Tx,
  user: User,
  next: string,
): Promise<string> {
  await updateUser(tx, user, { passkeyOfferedAt: new Date() })
  return journeyUrl(app.site, '/passkey-offer', { redirectTo: next })
}

/** Puts the offer off, because this device cannot hold a passkey. */
export function postponePasskeyOffer(app: Services, visitor: Visitor): Promise<Outcome> {
  return asOwner(app, visitor, 'signed-in', async (tx, { user }) => {
    await updateUser(tx, user, { passkeyOfferedAt: null })
    return { ok: true }
  })
}
