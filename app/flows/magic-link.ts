import { userIdOf } from '~/accounts/users'
import { refuse } from '~/base/outcome'
import { signInMail } from '~/delivery/templates/codes'
import { admit, provedUser } from './admit'
import { composeForAccount, goToTakeBack } from './recovery/offer'
import type { Compose, Story } from './story'

export const composeSignIn: Compose = composeForAccount(signInMail)

/** Address, then code or link, then signed in. */
export const magicLink: Story = {
  startsAt: '/magic-link',

  subjectOf: (_app, tx, target) => userIdOf(tx, target),

  compose: composeSignIn,

  acceptWithoutAccount: goToTakeBack,

  async accept(app, tx, issued, visitor) {
    const user = await provedUser(tx, issued)
    if (!user) return refuse('ended')
    return admit(app, tx, user, visitor, { way: 'signed-in-mail', redirectTo: issued.redirectTo })
  },
}
