// Makes an account without a password, for an address that a provider or our own mail has proved.
import { findHolderId, findLinkedUser, storeIdentity } from '~/accounts/sso/identities'
import { isEmpty } from '~/base/objects'
import type { Grant, Tx } from '~/db/database'
import { personsFields } from '~/input/fields/values'
import { registerAccount, type Registration } from '../changes/register'
import { confirmLinkPage, grantPage, ONBOARDING_PAGE } from '../rules/pages'
import { checkCanSignUp } from '../rules/signup-policy'
import type { Services, Step, Visitor } from '../services'
import { wayInKey } from '../ways-in/keys'
import { openSession } from './open-session'

/** `waysIn` is the id of the step that holds the identity, if that is to be linked. */
type Proved = Pick<Grant, 'target' | 'redirectTo' | 'proof' | 'waysIn'>

/** Finds the identity that is to be linked, but only in the browser that signed in with it. */
export function findWaitingIdentity(
  app: Services,
  tx: Tx,
  { waysIn }: Proved,
  { browser }: Visitor,
): ReturnType<typeof app.ssoSteps.find<'identity'>> {
  return app.ssoSteps.find(tx, { id: waysIn ?? '', kind: 'identity', browser })
}

export async function finishSignup(
  app: Services,
  tx: Tx,
  proved: Proved,
  { name, fields }: Pick<Registration, 'name' | 'fields'>,
  visitor: Visitor,
): Promise<Step> {
  const { target: email, redirectTo, proof } = proved
  const created =
    (await checkCanSignUp(app, tx, email)) ??
    (await registerAccount(
      app,
      tx,
      { email, name, fields, passwordHash: null, method: 'provider' },
      visitor,
    ))
  if (!created.ok) return created
  const { user } = created
  const byMail = proof === 'link' ? 'signup-by-link' : 'signup-by-code'
  const method = proof === 'provider' ? 'signup-by-provider' : byMail
  const waiting = await findWaitingIdentity(app, tx, proved, visitor)
  if (
    !waiting ||
    (await findLinkedUser(tx, waiting.identity)) ||
    (await findHolderId(tx, waiting.identity))
  )
    return openSession(app, tx, user, visitor, {
      method,
      redirectTo: confirmLinkPage(app.site, redirectTo),
    })

  await storeIdentity(tx, user.id, waiting.identity)
  await app.ssoSteps.delete(tx, waiting)
  const waysIn = proof === 'provider' ? [wayInKey('linked-account', waiting.identity.id)] : []
  return openSession(app, tx, user, visitor, { method, waysIn, redirectTo })
}

/** Makes the account at once, or first leads to the form with the user fields if there are any. */
export async function beginSignup(
  app: Services,
  tx: Tx,
  proved: Proved & { id?: string; proof: 'provider' | 'inbox' | 'link' },
  name: string | null,
  visitor: Visitor,
): Promise<Step> {
  if (isEmpty(personsFields(app.config.fields)))
    return finishSignup(app, tx, proved, { name, fields: {} }, visitor)
  const refusal = await checkCanSignUp(app, tx, proved.target)
  if (refusal) return refusal
  const grant = await app.grants.give(tx, {
    ...proved,
    waysIn: proved.waysIn ?? undefined,
    purpose: 'signup',
    subject: null,
    browser: visitor.browser,
  })
  return { ok: true, next: grantPage(app.site, ONBOARDING_PAGE, grant) }
}
