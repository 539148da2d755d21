// An identity provider has named an address that it does not run, so we send our own code. Whether
// that signs in or signs up, only the mail tells.
import { userIdOf } from '~/accounts/users'
import type { Tx } from '~/db/database'
import type { Issued } from '~/verification/rows'
import { signInByMail } from '../admission/admit'
import { beginSignup } from '../admission/provider-signup'
import { composeSignIn, composeSignup } from '../codes/compose'
import { confirmLinkPage } from '../rules/pages'
import { checkSignupNotClosed } from '../rules/signup-policy'
import type { Services, Step, Visitor } from '../services'
import type { Story } from '../story'

/**
 * The identity is linked only in the browser that signed in with it. Anyone can claim an address
 * at some provider, and must not get into the account that its owner makes by opening our link.
 */
async function signUp(app: Services, tx: Tx, issued: Issued, visitor: Visitor): Promise<Step> {
  const { id, target, redirectTo } = issued
  const found = await app.ssoSteps.find(tx, { kind: 'identity', browser: issued.browser })
  const named = found?.email === target ? found : undefined
  const waysIn = named && issued.browser === visitor.browser ? named.id : null
  const proof = issued.byLink ? 'link' : 'inbox'
  const proved = { id, target, redirectTo, proof, waysIn } as const
  return beginSignup(app, tx, proved, named?.name ?? null, visitor)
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
    const redirectTo = confirmLinkPage(app.site, issued.redirectTo)
    return signInByMail(app, tx, { ...issued, redirectTo }, visitor)
  },
}
