// An identity provider has named an address that it does not run, so we send our own code. Whether
// that signs in or signs up, only the mail tells.
import { findHolderId, findLinkedUser } from '~/accounts/sso/identities'
import { userIdOf } from '~/accounts/users'
import type { Tx } from '~/db/database'
import type { Issued } from '~/verification/rows'
import { admit } from '../admit'
import { checkSignupNotClosed } from '../joining/signup-policy'
import { confirmLinkPage } from '../journey/pages'
import { composeSignIn, signInByMail } from '../magic-link'
import type { Services, Step, Visitor } from '../services'
import { composeSignup } from '../signup'
import type { Story } from '../story'
import { registerAfterProvider } from './sign-up'

/**
 * The identity is linked only in the browser that signed in with it. Anyone can claim an address
 * at some provider, and must not get into the account that its owner makes by opening our link.
 */
async function signUp(app: Services, tx: Tx, issued: Issued, visitor: Visitor): Promise<Step> {
  const { target: email, redirectTo } = issued
  const found = await app.ssoSteps.find(tx, { kind: 'identity', browser: issued.browser })
  const name = found?.email === email ? found.name : null
  const isOwn =
    issued.browser === visitor.browser &&
    found?.email === email &&
    !(await findLinkedUser(tx, found.identity)) &&
    !(await findHolderId(tx, found.identity))
  const waiting = isOwn ? found : undefined
  const created = await registerAfterProvider(app, tx, { ...waiting, name, email }, visitor)
  if (!created.ok) return created
  if (waiting) await app.ssoSteps.delete(tx, waiting)
  const next = waiting ? redirectTo : confirmLinkPage(redirectTo)
  return admit(app, tx, created.user, visitor, { way: 'signed-up', redirectTo: next })
}

export const providerAddress: Story = {
  // For another address than the provider gave.
  startsAt: '/signup',
  linksIdentity: true,

  subjectOf: (_app, tx, target) => userIdOf(tx, target),

  async compose(app, tx, issued, details, brand) {
    // Both are made, so that the time taken does not reveal an account.
    const signInMail = await composeSignIn(app, tx, issued, details, brand)
    const signupMail = await composeSignup(app, tx, issued, details, brand)
    return issued.subject || checkSignupNotClosed(app) ? signInMail : signupMail
  },

  accept(app, tx, issued, visitor) {
    if (!issued.subject) return signUp(app, tx, issued, visitor)
    const redirectTo = confirmLinkPage(issued.redirectTo)
    return signInByMail(app, tx, { ...issued, redirectTo }, visitor)
  },
}
