// Who may make an account.
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { findInvitation } from '~/verification/invitations'
import type { Services } from '../services'

/** The same for every address, so a page may say it. */
export function checkSignupNotClosed({ policy }: Services): Refusal | undefined {
  return policy.signup === 'closed' ? refuse('signup-closed') : undefined
}

/** The answer reveals who is invited. Mail it to that address, or show it after the address is proved. */
export async function checkCanSignUp(
  app: Services,
  tx: Tx,
  address: string,
): Promise<Refusal | undefined> {
  if (app.policy.signup !== 'invite') return checkSignupNotClosed(app)
  return (await findInvitation(tx, address)) ? undefined : refuse('not-invited')
}
