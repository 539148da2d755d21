import type { LoaderFunctionArgs } from '@remix-run/node'
import { ignoreOutage } from '~/base/errors'
import { HOME } from '~/flows/admit'
import { checkSecondFactorPassed, viaSecondFactor } from '~/flows/joining/second-factor-policy'
import { isTooOldFor, viewClientName } from '~/flows/openid/resume'
import { findSignedIn } from '~/flows/session'
import { displayAddress } from '~/input/address'
import { redirectToOf } from './guards'

export interface SignedInPage {
  signedIn: { email: string; next: string } | null
  clientName?: string
}

async function findAlreadySignedIn(args: LoaderFunctionArgs): Promise<SignedInPage['signedIn']> {
  const { app, visitor, setSession } = args.context
  // The form must stay, with what was typed, while the database is away.
  const session = await findSignedIn(app, visitor).catch(ignoreOutage)
  const next = redirectToOf(args) ?? HOME
  if (!session || !visitor.sessionToken || isTooOldFor(app, next, session)) return null
  // The other app may have sent them here because their cookie is from before COOKIE_DOMAIN was widened.
  if (!next.startsWith('/')) setSession(visitor.sessionToken)
  const email = displayAddress(session.user.email)
  return { email, next: checkSecondFactorPassed(app, session) ? viaSecondFactor(next) : next }
}

export function loadClientName(args: LoaderFunctionArgs): Promise<string | undefined> {
  return viewClientName(args.context.app, redirectToOf(args)).catch(ignoreOutage)
}

/** The loader of the entry forms, for a visitor who has signed in meanwhile, as in another tab. */
export async function loadSignedIn(args: LoaderFunctionArgs): Promise<SignedInPage> {
  return { signedIn: await findAlreadySignedIn(args), clientName: await loadClientName(args) }
}
