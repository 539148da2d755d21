import type { User } from '~/accounts/users'
import type { FieldValues } from '~/base/config'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { accountExistsMail, notInvitedMail } from '~/delivery/templates/answers'
import { signupMail } from '~/delivery/templates/codes'
import { invitedAgainMail, ownInvitationMail } from '~/delivery/templates/invitation'
import { toStored } from '~/input/fields/values'
import { openSession } from '../admission/open-session'
import { fieldsOf } from '../team/fields'
import { checkHookAllows } from '../team/hooks'
import { messageIn } from './accept-invitation'
import {
  findInvitationLinks,
  invitationIn,
  type InvitationDetails,
} from '../changes/open-invitations'
import { checkCanSignUp, checkSignupNotClosed } from '../rules/signup-policy'
import { ONBOARDING_PAGE } from '../rules/pages'
import { invitedBy, makeAccount } from '../changes/new-account'
import { checkAddressFree } from '../rules/address-status'
import { composeForNewAddress } from '../codes/compose'
import type { Services, Step, Visitor } from '../services'
import type { Chosen, Compose, Story } from '../story'

const composeForWelcome = composeForNewAddress(signupMail, accountExistsMail)
const composeForUninvited = composeForNewAddress(notInvitedMail, accountExistsMail)

export const composeSignup: Compose = async (app, tx, issued, details, brand) => {
  const uninvited = await checkCanSignUp(app, tx, issued.target)
  return (uninvited ? composeForUninvited : composeForWelcome)(app, tx, issued, details, brand)
}

const composeForInvited = composeForNewAddress(
  (brand, details) => invitedAgainMail(brand, details) ?? signupMail(brand, details),
  accountExistsMail,
)

/** An address that the operator has invited into groups gets that link, and no code to give away. */
const composeForForm: Compose = (app, tx, issued, details, brand) =>
  (details.invitations?.length ? composeForInvited : composeSignup)(app, tx, issued, details, brand)

export interface NewAccount extends Pick<User, 'email' | 'name' | 'passwordHash'> {
  fields: FieldValues
  method: 'email' | 'invitation' | 'provider'
  invitation?: InvitationDetails
}

/** For an address that is proved, and that the rules for joining admit. */
export async function registerAccount(
  app: Services,
  tx: Tx,
  { email, name, passwordHash, fields: given, method, invitation }: NewAccount,
  visitor: Visitor,
): Promise<Outcome<{ user: User }>> {
  const fieldValues = toStored(given)
  const fields = fieldsOf(app, { fieldValues })
  const refusal =
    (await checkAddressFree(tx, email)) ??
    checkHookAllows(
      app,
      tx,
      'beforeSignup',
      { email, name, fields, method, ...invitedBy(invitation) },
      visitor,
    )
  if (refusal) return refusal
  // The account does not get their groups, so their links come again.
  const brand = { ...app.site, t: visitor.t }
  const links = await findInvitationLinks(app, tx, email)
  for (const link of links)
    if (link.kind === 'operator')
      await app.outbox.queue(tx, email, ownInvitationMail(brand, link.url, link.expiresAt), link)
  // Any member can send one of the team's own invitations, so those do not count.
  const isChosen =
    (method === 'invitation' && (!invitation || !!invitation.byOperator)) ||
    links.some(({ kind }) => kind !== 'team')
  const details = { email, name, passwordHash, language: visitor.t.language, fieldValues }
  return makeAccount(app, tx, { ...details, isChosen }, invitation)
}

async function createAccount(
  app: Services,
  tx: Tx,
  { target: email, redirectTo, byLink, ...chosen }: Chosen & Pick<NewAccount, 'method'>,
  visitor: Visitor,
): Promise<Step> {
  const invitation = invitationIn(chosen)
  const created = await registerAccount(app, tx, { ...chosen, email, invitation }, visitor)
  if (!created.ok) return created
  const method = byLink ? 'signup-by-link' : 'signup-by-code'
  return openSession(app, tx, created.user, visitor, { method, redirectTo })
}

/** Address, code or link, then name and password. Until the last step there is no account. */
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

/** The same last step, reached by the link of an invitation. */
export const invitation: Story = {
  wordsOf: messageIn,

  withPassword: {
    makesAccount: true,
    checkAllowed: (app) => Promise.resolve(checkSignupNotClosed(app)),
    accept: (app, tx, chosen, visitor) =>
      createAccount(app, tx, { ...chosen, method: 'invitation' }, visitor),
  },
}
