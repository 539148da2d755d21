// Builds the URLs of the pages that a journey is sent to.
import { SIZES } from '~/base/limits'
import type { Grant } from '~/db/database'
import { displayAddress } from '~/input/address'
import { journeyUrl, type Journey } from '~/input/journey'
import { withQuery, type Site } from '~/input/redirect'

export const HOME = '/account'
export const CONFIRM_PAGE = '/account/confirm'
export const ONBOARDING_PAGE = '/onboarding'
export const SECOND_FACTOR_PAGE = '/two-factor'

/** Returns the journey of a verification or a grant. */
export function journeyOf({ target, redirectTo }: Pick<Grant, 'target' | 'redirectTo'>): Journey {
  return { email: target.includes('@') ? displayAddress(target) : undefined, redirectTo }
}

/** Tells whether a grant finishes a signup that began at an identity provider, and so takes no password. */
export function isAfterProvider({ purpose, proof }: Grant): boolean {
  return purpose === 'signup' && proof !== null
}

/** Builds a grant's URL. The id tells two tabs apart, and the journey is used once the grant has ended. */
export function grantPage(site: Site, path: string, grant: Grant): string {
  if (grant.takeBackId) return withQuery(path, { grant: grant.id, for: 'take-back' })
  // An address that only a provider has named stays out of the URL.
  const email = grant.proof === 'provider' ? undefined : journeyOf(grant).email
  // A very long destination stays out too, since a proxy allows only a few kB of headers.
  const redirectTo = (grant.redirectTo?.length ?? 0) > SIZES.keptRedirect ? null : grant.redirectTo
  const follows = isAfterProvider(grant) ? 'provider' : grant.passwordHash && 'reset'
  return journeyUrl(site, path, { email, redirectTo }, { grant: grant.id, for: follows })
}

/** Returns the page that asks whether to link the identity that waits in this browser. */
export function confirmLinkPage(site: Site, next: string | null): string {
  return journeyUrl(site, '/sso/link', { redirectTo: next })
}

export function pageAfterDeletion(hasLink: boolean): string {
  return `/login?done=deleted${hasLink ? '&restorable' : ''}`
}
