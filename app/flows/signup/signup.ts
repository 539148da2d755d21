import type { Tx } from '~/db/database'
import { accountExistsMail } from '~/delivery/templates/answers'
import { signupMail } from '~/delivery/templates/codes'
import { invitedAgainMail } from '~/delivery/templates/invitation'
import { openSession } from '../admission/open-session'
import { invitationIn, messageIn } from '../changes/open-invitations'
import { registerAccount, type Registration } from '../changes/register'
import { composeForNewAddress, composeSignup } from '../codes/compose'
import { ONBOARDING_PAGE } from '../rules/pages'
import { checkCanSignUp, checkSignupNotClosed } from '../rules/signup-policy'
import type { Services, Step, Visitor } from '../services'
import type { Chosen, Compose, Story } from '../story'

const composeForInvited = composeForNewAddress(
  (brand, details) => invitedAgainMail(brand, details) ?? signupMail(brand, details),
  accountExistsMail,
)

/** An address that the operator has invited into groups gets that link, and no code to give away. */
const composeForForm: Compose = (app, tx, issued, details, brand) =>
  (details.invitations?.length ? composeForInvited : composeSignup)(app, tx, issued, details, brand)

async function createAccount(
  app: Services,
  tx: Tx,
  { target: email, redirectTo, byLink, ...chosen }: Chosen & Pick<Registration, 'method'>,
  visitor: Visitor,
): Promise<Step> {
  const invitation = invitationIn(chosen)
  const created = await registerAccount(app, tx, { ...chosen, email, invitation }, visitor)
  if (!created.ok) return created
  const method = byLink ? 'signup-by-link' : 'signup-by-code'
  return openSession(app, tx, created.user, visitor, { method, redirectTo })
}

/** The person proves the address, and then gives a name and a password. Only that makes the account. */
export const signup: Story = {
  startsAt: '/signup',

  subjectOf: (app) => Promise.resolve(checkSignupNotClosed(app) ?? null),

  compose: composeForForm,

  withPassword: {
    page: ONBOARDING_PAGE,
    makesAccount: true,
    checkAllowed: checkCanSignUp,
    accept: (app, tx, chosen, visitor) =>
      createAccount(app, tx, { ...chosen, method: 'email' }, visitor),
  },
}

/** An invitation's link leads straight to the last step of a signup. */
export const invitation: Story = {
  wordsOf: messageIn,

  withPassword: {
    makesAccount: true,
    checkAllowed: (app) => Promise.resolve(checkSignupNotClosed(app)),
    accept: (app, tx, chosen, visitor) =>
      createAccount(app, tx, { ...chosen, method: 'invitation' }, visitor),
  },
}
