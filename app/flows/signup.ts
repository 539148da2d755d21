import { createUser } from '~/accounts/users'
import type { Tx } from '~/db/database'
import { accountExistsMail, notInvitedMail } from '~/delivery/templates/answers'
import { signupMail } from '~/delivery/templates/codes'
import { endPending } from '~/verification/pending'
import { openSession } from './admit'
import { emitEvent } from './events'
import { checkCanSignUp, checkSignupNotClosed } from './joining/signup-policy'
import { claimAddress } from './recovery/address-status'
import { composeForNewAddress } from './recovery/offer'
import type { Services, Step, Visitor } from './services'
import type { Chosen, Story } from './story'

const composeForWelcome = composeForNewAddress(signupMail, accountExistsMail)
const composeForUninvited = composeForNewAddress(notInvitedMail, accountExistsMail)

async function createAccount(
  app: Services,
  tx: Tx,
  { target, name, passwordHash, redirectTo }: Chosen,
  visitor: Visitor,
): Promise<Step> {
  const refusal = await claimAddress(app, tx, target)
  if (refusal) return refusal
  const { language } = visitor.t
  const user = await createUser(tx, { email: target, name, passwordHash, language })
  await emitEvent(app, tx, 'user.created', { id: user.id, email: target, name })
  // Ends its invitation. And mails that said "no account here" must not use up the owner's allowance.
  await endPending(tx, { target })
  return openSession(app, tx, user, visitor, { way: 'signed-up', redirectTo })
}

/** Address, code or link, then name and password. Until the last step there is no account. */
export const signup: Story = {
  startsAt: '/signup',

  subjectOf: (app) => Promise.resolve(checkSignupNotClosed(app) ?? null),

  async compose(app, tx, issued, details, brand) {
    const uninvited = await checkCanSignUp(app, tx, issued.target)
    return (uninvited ? composeForUninvited : composeForWelcome)(app, tx, issued, details, brand)
  },

  withPassword: { page: '/onboarding', checkAllowed: checkCanSignUp, accept: createAccount },
}

/** The same last step, reached by the link that an operator had mailed. */
export const invitation: Story = {
  withPassword: {
    checkAllowed: (app) => Promise.resolve(checkSignupNotClosed(app)),
    accept: createAccount,
  },
}
