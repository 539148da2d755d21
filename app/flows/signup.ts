import { createUser } from '~/accounts/users'
import { accountExistsMail } from '~/delivery/templates/answers'
import { signupMail } from '~/delivery/templates/codes'
import { endPending } from '~/verification/pending'
import { openSession } from './admit'
import { claimAddress } from './recovery/address-status'
import { composeForNewAddress } from './recovery/offer'
import type { Story } from './story'

/** Address, code or link, then name and password. Until the last step there is no account. */
export const signup: Story = {
  startsAt: '/signup',

  compose: composeForNewAddress(signupMail, accountExistsMail),

  withPassword: {
    page: '/onboarding',

    async accept(app, tx, { target, name, passwordHash, redirectTo }, visitor) {
      const refusal = await claimAddress(app, tx, target)
      if (refusal) return refusal
      const { language } = visitor.t
      const user = await createUser(tx, { email: target, name, passwordHash, language })
      // Mails that said "no account here" must not use up the new owner's allowance.
      await endPending(tx, { target })
      return openSession(app, tx, user, visitor, { way: 'signed-up', redirectTo })
    },
  },
}
