// The pages that a journey is sent to.
import { SIZES } from '~/base/limits'
import type { Grant } from '~/db/database'
import { displayAddress } from '~/input/address'
import { journeyUrl, type Journey } from '~/input/journey'
import { withQuery } from '~/input/redirect'

export const HOME = '/account'
export const ONBOARDING_PAGE = '/onboarding'
export const SECOND_FACTOR_PAGE = '/two-factor'

/** Of a verification or a grant. */
export function journeyOf({ target, redirectTo }: Pick<Grant, 'target' | 'redirectTo'>): Journey {
  return { email: target.includes('@') ? displayAddress(target) : undefined, redirectTo }
}

/** The last step of a signup that began at an identity provider. It takes no password. */
export function isAfterProvider({ purpose, proof }: Grant): boolean {
  return purpose === 'signup' && proof !== null
}

/** The URL names the grant, which tells two tabs apart, and has the journey for when it has ended. */
export function grantPage(path: string, grant: Grant): string {
  if (grant.takeBackId) return withQuery(path, { grant: grant.id, for: 'take-back' })
  // A provider's word alone does not earn the account's address.
  const email = grant.proof === 'provider' ? undefined : journeyOf(grant).email
  // A proxy has only a few kB for the header that redirects here.
  const redirectTo = (grant.redirectTo?.length ?? 0) > SIZES.keptRedirect ? null : grant.redirectTo
  const follows = isAfterProvider(grant) ? 'provider' : grant.passwordHash && 'reset'
  return journeyUrl(path, { email, redirectTo }, { grant: grant.id, for: follows })
}

/** This browser has signed in at a provider. The page asks whether to link that identity. */
export function confirmLinkPage(next: string | null): string {
  return withQuery('/sso/link', { redirectTo: next })
}

export function pageAfterDeletion(hasLink: boolean): string {
  return `/login?done=deleted${hasLink ? '&restorable' : ''}`
}
