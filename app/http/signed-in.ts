import type { LoaderFunctionArgs } from '@remix-run/node'
import { ignoreOutage } from '~/base/errors'
import { wasRefused } from '~/flows/admission/refused'
import { viaRequiredSteps } from '~/flows/rules/required-steps'
import { isLinkForNewAddress } from '~/flows/links/follow-link'
import { isTooOldFor, viewClientName } from '~/flows/codes/resume'
import { findSignedIn } from '~/flows/session'
import { displayAddress } from '~/input/address'
import { redirectToOf } from './guards'

export interface AddressPage {
  clientName?: string
  emailTokenNonce?: string
}

export interface SignedInPage extends AddressPage {
  /** Without `next`, the destination has just refused this account. */
  signedIn: { email: string; next?: string } | null
  /** The person has opened the link for a new address, and must sign in with the old. */
  changesAddress: boolean
}

async function findAlreadySignedIn(args: LoaderFunctionArgs): Promise<SignedInPage['signedIn']> {
  const { app, visitor, setSession } = args.context
  // The form must stay, with what was typed, while the database is away.
  const session = await findSignedIn(app, visitor).catch(ignoreOutage)
  const next = redirectToOf(args) ?? app.config.home
  if (!session || !visitor.sessionToken || isTooOldFor(app, next, session)) return null
  const email = displayAddress(session.user.email)
  if (await wasRefused(app, session, next).catch(ignoreOutage)) return { email }
  // The other app may have sent them here because their cookie is from before COOKIE_DOMAIN was widened.
  if (new URL(next, app.site.url).origin !== app.site.origin) setSession(visitor.sessionToken)
  return { email, next: viaRequiredSteps(app, session, next) }
}

export function loadClientName(args: LoaderFunctionArgs): Promise<string | undefined> {
  return viewClientName(args.context.app, redirectToOf(args)).catch(ignoreOutage)
}

/** The loader of a form that asks for a code. */
export async function loadAddressPage(args: LoaderFunctionArgs): Promise<AddressPage> {
  const { app, visitor } = args.context
  const emailTokenNonce = app.emailTokens?.newNonce(visitor.browser)
  return { clientName: await loadClientName(args), emailTokenNonce }
}

/** The loader of the entry forms, for a visitor who has signed in meanwhile, as in another tab. */
export async function loadSignedIn(args: LoaderFunctionArgs): Promise<SignedInPage> {
  const isNewAddress = isLinkForNewAddress(args.context.app, redirectToOf(args) ?? '')
  return {
    changesAddress: !!(await isNewAddress.catch(ignoreOutage)),
    signedIn: await findAlreadySignedIn(args),
    ...(await loadAddressPage(args)),
  }
}
