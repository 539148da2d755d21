import { createUser } from '~/accounts/users'
import { refuse } from '~/base/outcome'
import { utc } from '~/base/time'
import { accountExistsMail, addressHeldMail } from '~/delivery/templates/answers'
import { signupMail } from '~/delivery/templates/codes'
import { endPending } from '~/verification/pending'
import { checkAddressFree } from './address-policy'
import { openSession } from './admit'
import type { Story } from './story'

/** Address, code or link, then name and password. Until the last step there is no account. */
export const signup: Story = {
  startsAt: '/signup',

  async compose(app, tx, issued, details) {
    const taken = await checkAddressFree(tx, issued.target)
    if (!taken) return signupMail(app.site, details)
    return taken.heldUntil
      ? addressHeldMail(app.site, utc(taken.heldUntil))
      : accountExistsMail(app.site, issued)
  },

  withPassword: {
    page: '/onboarding',

    async accept(app, tx, { target, name, passwordHash, redirectTo }, visitor) {
      if (await checkAddressFree(tx, target)) return refuse('address-taken')
      const user = await createUser(tx, { email: target, name, passwordHash })
      // Mails that said "no account here" must not use up the new owner's allowance.
      await endPending(tx, { target })
      return openSession(app, tx, user, visitor, { way: 'signed-up', redirectTo })
    },
  },
}
