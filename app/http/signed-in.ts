import type { LoaderFunctionArgs } from '@remix-run/node'
import { isUnavailable } from '~/base/errors'
import { HOME } from '~/flows/admit'
import { checkSecondFactorPassed, viaSecondFactor } from '~/flows/joining/second-factor-policy'
import { isTooOldFor } from '~/flows/openid/resume'
import { findSignedIn } from '~/flows/session'
import { displayAddress } from '~/input/address'
import { redirectToOf } from './guards'

export interface SignedInPage {
  signedIn: { email: string; next: string } | null
}

/** The loader of the entry forms, for a visitor who has signed in meanwhile, as in another tab. */
export async function loadSignedIn(args: LoaderFunctionArgs): Promise<SignedInPage> {
  const { app, visitor, setSession } = args.context
  const session = await findSignedIn(app, visitor).catch((error: unknown) => {
    // The form must stay, with what was typed, while the database is away.
    if (!isUnavailable(error)) throw error
  })
  const next = redirectToOf(args) ?? HOME
  if (!session || !visitor.sessionToken || isTooOldFor(app, next, session))
    return { signedIn: null }
  // The other app may have sent them here because their cookie is from before COOKIE_DOMAIN was widened.
  if (!next.startsWith('/')) setSession(visitor.sessionToken)
  const email = displayAddress(session.user.email)
  return {
    signedIn: { email, next: checkSecondFactorPassed(app, session) ? viaSecondFactor(next) : next },
  }
}
