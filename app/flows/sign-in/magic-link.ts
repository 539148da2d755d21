import { userIdOf } from '~/accounts/users'
import { signInByMail } from '../admission/admit'
import { composeSignIn } from '../codes/compose'
import type { Story } from '../story'

/** The person gives an address, enters the code or opens the link, and is signed in. */
export const magicLink: Story = {
  startsAt: '/magic-link',

  subjectOf: (_app, tx, target) => userIdOf(tx, target),

  compose: composeSignIn,

  accept: signInByMail,
}
