// Describes the page that a session is kept on until it has passed a required second factor.
import { listPasskeys } from '~/accounts/passkeys'
import { refuse, type Outcome } from '~/base/outcome'
import { displayAddress } from '~/input/address'
import type { Services, Visitor } from '../services'
import { checkSignedIn, isRecent } from '../session'
import { lacksAdminFactor, lacksSecondFactor } from '../rules/second-factor-policy'

export interface RequiredFactorPage {
  email: string
  hasAuthenticator: boolean
  hasPasskey: boolean
}

/** Returns no page for a session that needs nothing more. */
export function viewRequiredFactor(
  app: Services,
  visitor: Visitor,
): Promise<Outcome<{ page?: RequiredFactorPage }>> {
  return app.db.read(async (tx) => {
    const owner = await checkSignedIn(app, tx, visitor, 'first-factor')
    if (!owner.ok) return owner
    const { user, session } = owner
    if (!lacksSecondFactor(app, session) && !lacksAdminFactor(session)) return { ok: true }
    const hasAuthenticator = user.authenticatorSince !== null
    const hasPasskey = (await listPasskeys(tx, user.id)).length > 0
    if (!hasAuthenticator && !hasPasskey && !isRecent(session)) return refuse('confirm-first')

    const email = displayAddress(user.email)
    return { ok: true, page: { email, hasAuthenticator, hasPasskey } }
  })
}
