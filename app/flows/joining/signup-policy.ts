// Who may make an account.
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { findInvitation } from '~/verification/invitations'
import type { Services } from '../services'

/** The same for every address, so a page may say it. */
export function checkSignupNotClosed({ policy }: Services): Refusal | undefined {
  return policy.signup === 'closed' ? refuse('signup-closed') : undefined
}

/** Tells who is invited, so the answer is only for that inbox, or for someone who has proved it. */
export async function checkCanSignUp(
  app: Services,
  tx: Tx,
  address: string,
): Promise<Refusal | undefined> {
  if (app.policy.signup !== 'invite') return checkSignupNotClosed(app)
  return (await findInvitation(tx, address)) ? undefined : refuse('not-invited')
}
