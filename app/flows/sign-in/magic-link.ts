import { userIdOf } from '~/accounts/users'
import { refuse } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { signInMail } from '~/delivery/templates/codes'
import type { Issued } from '~/verification/rows'
import { admit, provedUser } from '../admission/admit'
import { composeForAccount } from '../codes/compose'
import type { Services, Step, Visitor } from '../services'
import type { Compose, Story } from '../story'

export const composeSignIn: Compose = composeForAccount(signInMail)

export async function signInByMail(
  app: Services,
  tx: Tx,
  issued: Issued,
  visitor: Visitor,
): Promise<Step> {
  const user = await provedUser(tx, issued)
  if (!user) return refuse('ended')
  return admit(app, tx, user, visitor, { method: 'inbox', redirectTo: issued.redirectTo })
}

/** Address, then code or link, then signed in. */
export const magicLink: Story = {
  startsAt: '/magic-link',

  subjectOf: (_app, tx, target) => userIdOf(tx, target),

  compose: composeSignIn,

  accept: signInByMail,
}
