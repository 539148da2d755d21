// Tells who may make an account.
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { findInvitation } from '~/verification/invitations'
import type { Services } from '../services'

/** Refuses if signup is closed. That holds for every address, so a page may say it. */
export function checkSignupNotClosed({ policy }: Services): Refusal | undefined {
  return policy.signup === 'closed' ? refuse('signup-closed') : undefined
}

/** Refuses an address that may not sign up. This reveals who is invited, so tell only that inbox. */
export async function checkCanSignUp(
  app: Services,
  tx: Tx,
  address: string,
): Promise<Refusal | undefined> {
  if (app.policy.signup !== 'invite') return checkSignupNotClosed(app)
  return (await findInvitation(tx, address)) ? undefined : refuse('not-invited')
}
