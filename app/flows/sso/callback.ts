// The browser is back from an identity provider.
import { findHolderId, findLinkedUser, toIdentity } from '~/accounts/sso/identities'
import type { IdentityProvider, Profile } from '~/accounts/sso/provider'
import type { UnlinkedIdentity } from '~/accounts/sso/steps'
import { findOldestTakeBack } from '~/accounts/take-backs'
import { needsInbox } from '~/accounts/users'
import { LIFETIMES } from '~/base/limits'
import { refuse, type Refusal } from '~/base/outcome'
import { hasExpired } from '~/base/time'
import { hashToken, newId } from '~/base/tokens'
import { displayAddress, parseAddress } from '~/input/address'
import { parseName } from '~/input/name'
import { checkAddressAllowed, checkCanSignIn } from '../rules/address-policy'
import { admit } from '../admission/admit'
import { refuseIfHookFailed } from '../team/hooks'
import { confirmLinkPage } from '../rules/pages'
import { addressStatus } from '../rules/address-status'
import { requestMail } from '../codes/request-code'
import type { Services, Step, Visitor } from '../services'
import { asOwner } from '../session'
import { wayInKey } from '../ways-in/keys'
import { LINKED_PAGE, linkIdentity } from './link'
import { beginSignup } from '../admission/provider-signup'

/** A refusal, with what its page needs to offer another way in. */
export interface Setback extends Refusal {
  /** Where signing in some other way should lead. */
  redirectTo?: string | null
  /** The address to sign in with. */
  email?: string
  /** Set if it was no sign-in, but started on the account page. */
  linking?: boolean
}

type Result = Extract<Step, { ok: true }> | Setback

/** A provider's text is held to the same rules as what people type. */
function tidy(provider: IdentityProvider, profile: Profile): UnlinkedIdentity {
  const address = parseAddress(profile.email ?? '')
  const parsedName = parseName(profile.name ?? '')
  const email = address.ok ? address.value : undefined
  const name = parsedName.ok ? parsedName.value : null
  const label = email ? displayAddress(email) : (name ?? profile.subject)
  return { identity: toIdentity(provider, profile, label), email, name }
}

async function signIn(
  app: Services,
  visitor: Visitor,
  who: UnlinkedIdentity,
  { ownsEmail }: Profile,
  redirectTo: string | null,
): Promise<Result> {
  const { identity, email } = who
  const notAllowed = email && (await checkAddressAllowed(app.policy, email, { isNew: true }))
  const waysIn = [wayInKey('linked-account', identity.id)]

  const result = await app.db.write(async (tx) => {
    const user = await findLinkedUser(tx, identity)
    if (user && needsInbox(user)) return checkCanSignIn(app, user) ?? { mailTo: user.email }
    if (user) return admit(app, tx, user, visitor, { method: 'provider', waysIn, redirectTo })
    // If the holder has a link at this very address, the steps below lead to a mail with that link.
    const holderId = await findHolderId(tx, identity)
    if (holderId && holderId !== (await findOldestTakeBack(tx, email ?? ''))?.userId)
      return refuse('provider-held', { detail: identity.providerName })
    if (notAllowed) return notAllowed
    // Only someone who has proved the address may learn whether it has an account.
    const status = email && ownsEmail ? await addressStatus(tx, email) : undefined
    const id = newId()
    await app.ssoSteps.store(tx, { id, kind: 'identity', browser: visitor.browser }, who)
    if (email && status === 'free') {
      const proved = { target: email, redirectTo, proof: 'provider', waysIn: id } as const
      return beginSignup(app, tx, proved, who.name, visitor)
    }
    // An account that has the address is never linked for that alone.
    return { hasAccount: status === 'taken' }
  })
  if ('ok' in result) return result
  if (result.mailTo)
    return requestMail(app, visitor, { purpose: 'sign-in', target: result.mailTo, redirectTo })

  const linkLater = {
    detail: identity.providerName,
    redirectTo: confirmLinkPage(app.site, redirectTo),
  }
  if (!email) return { ...refuse('provider-no-address'), ...linkLater }
  if (result.hasAccount)
    return { ...refuse('provider-not-linked'), ...linkLater, email: displayAddress(email) }
  return requestMail(app, visitor, { purpose: 'provider', target: email, redirectTo })
}

export async function returnFromProvider(
  app: Services,
  visitor: Visitor,
  provider: IdentityProvider,
  query: URLSearchParams,
): Promise<Result> {
  const id = hashToken(query.get('state') ?? '')
  const step = await app.db.write(async (tx) => {
    const found = await app.ssoSteps.find(tx, { id, kind: 'redirect', browser: visitor.browser })
    if (found) await app.ssoSteps.update(tx, { ...found, checks: undefined })
    return found
  })
  const { checks, providerId, redirectTo = null, linkTo, startedAt = Date.now() } = step ?? {}
  const context = { redirectTo, linking: linkTo !== undefined }
  if (
    !checks ||
    providerId !== provider.id ||
    hasExpired(new Date(startedAt), LIFETIMES.providerStep)
  )
    return { ...context, ...refuse('provider-stale', { detail: provider.name }) }
  const finished = await provider.finish(query, checks)
  if (!finished.ok) return { ...context, ...finished }
  const who = tidy(provider, finished.profile)
  if (!linkTo) {
    // The provider's answer works once, so loading this page again could not help.
    const signedIn = await signIn(app, visitor, who, finished.profile, redirectTo).catch(
      (error: unknown) => refuseIfHookFailed(app.log, error),
    )
    return { ...context, ...signedIn }
  }

  // The proof was recent when the browser left.
  const linked = await asOwner(app, visitor, 'signed-in', async (tx, owner) =>
    owner.user.id === linkTo
      ? linkIdentity(app, tx, owner, visitor, who.identity)
      : refuse('other-account'),
  )
  return linked.ok ? { ok: true, next: LINKED_PAGE } : { ...context, ...linked }
}
