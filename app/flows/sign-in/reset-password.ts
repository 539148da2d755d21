import { userIdOf } from '~/accounts/users'
import { refuse } from '~/base/outcome'
import { resetMail } from '~/delivery/templates/codes'
import { admit, provedUser } from '../admission/admit'
import { checkPasswordsOn } from '../rules/password-policy'
import { refuseIfPasskeysOnly } from '../rules/passkeys-only'
import { composeForAccount } from '../codes/compose'
import { checkPasswordDiffers } from '../changes/password-reuse'
import type { Story } from '../story'

/** The person proves the address and chooses a password. It is set once any second factor is passed. */
export const resetPassword: Story = {
  startsAt: '/forgot-password',

  subjectOf: async (app, tx, target) => checkPasswordsOn(app) ?? userIdOf(tx, target),

  compose: composeForAccount(resetMail),

  withPassword: {
    page: '/reset-password',
    neverSkipped: true,
    checkPassword: checkPasswordDiffers,
    checkAllowed: async (app, tx, target) =>
      checkPasswordsOn(app) ??
      ((await userIdOf(tx, target))
        ? refuseIfPasskeysOnly(app, tx, { email: target })
        : refuse('ended')),

    async accept(app, tx, chosen, visitor) {
      const user = await provedUser(tx, chosen)
      if (!user) return refuse('ended')
      const { redirectTo, passwordHash } = chosen
      return admit(app, tx, user, visitor, { method: 'inbox', redirectTo, passwordHash })
    },
  },
}
