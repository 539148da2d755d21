// Sending the browser to an identity provider, to sign in or to link an account.
import type { IdentityProvider } from '~/accounts/sso/provider'
import { LIFETIMES, SIZES } from '~/base/limits'
import { refuse } from '~/base/outcome'
import { hashToken, newToken } from '~/base/tokens'
import type { Services, Step, Visitor } from '../services'
import { checkSignedIn } from '../session'

export function findProvider(app: Services, id?: string): IdentityProvider | undefined {
  return app.providers.find((provider) => provider.id === id)
}

export async function startAtProvider(
  app: Services,
  { browser }: Visitor,
  providerId: string,
  purpose: { redirectTo: string | null; linkTo?: string },
): Promise<Step> {
  const provider = findProvider(app, providerId)
  if (!provider) return refuse('not-found')
  // PKCE wants 43 characters or more.
  const checks = { state: newToken(), nonce: newToken(), codeVerifier: newToken() + newToken() }
  const begun = await provider.begin(checks)
  if (!begun.ok) return begun
  const step = { id: hashToken(checks.state), kind: 'redirect', browser } as const
  const payload = { ...purpose, providerId: provider.id, checks, startedAt: Date.now() }
  const isBulky = (purpose.redirectTo?.length ?? 0) > SIZES.keptRedirect
  const kept = isBulky ? LIFETIMES.providerStep : LIFETIMES.providerJourney
  await app.db.write((tx) => app.ssoSteps.store(tx, step, payload, kept))
  return { ok: true, next: begun.url }
}

export async function startLinking(
  app: Services,
  visitor: Visitor,
  providerId: string,
): Promise<Step> {
  const owner = await app.db.read((tx) => checkSignedIn(app, tx, visitor, 'recent'))
  if (!owner.ok) return owner
  return startAtProvider(app, visitor, providerId, { redirectTo: null, linkTo: owner.user.id })
}
