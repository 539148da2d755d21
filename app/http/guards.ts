import { redirect, type LoaderFunctionArgs } from '@remix-run/node'
import { refuse, type Outcome, type Reason, type Refusal } from '~/base/outcome'
import { viewAccount, type AccountView } from '~/flows/account/page'
import { CONFIRM_PAGE, HOME } from '~/flows/rules/pages'
import { noteRefused } from '~/flows/admission/refused'
import { stepPageFor } from '~/flows/rules/required-steps'
import {
  checkInGroup,
  checkSession,
  checkSignedIn,
  isRecent,
  type Need,
  type Session,
} from '~/flows/session'
import { displayAddress } from '~/input/address'
import { journeyUrl, type Journey } from '~/input/journey'
import { fromHref, ownPathOf, parseRedirect, type Site } from '~/input/redirect'
import { describe } from './words'

const DETOURS: Partial<Record<Reason, string>> = {
  'signed-out': '/login',
  'confirm-first': CONFIRM_PAGE,
  'console-locked': '/admin/unlock',
}

const refusals = new WeakMap<Response, Refusal>()

export function queryOf({ request }: LoaderFunctionArgs, name: string): string | undefined {
  return new URL(request.url).searchParams.get(name) ?? undefined
}

/** Where this request wants to end up after signing in, if that is a place we allow. */
export function redirectToOf(args: LoaderFunctionArgs): string | null {
  const { form, app } = args.context
  return parseRedirect(form.get('redirectTo') ?? queryOf(args, 'redirectTo'), app.site)
}

/** The journey that this request is on, as its URL or its form has it. */
export function journeyIn(args: LoaderFunctionArgs): Journey {
  return { email: queryOf(args, 'email'), redirectTo: redirectToOf(args) }
}

function wayBackTo(site: Site, url: URL): string {
  const query = url.searchParams
  const done = query.get('done')
  const redirectTo = query.get('redirectTo')
  // These pages were only a stop on the way. Someone who has just signed in need not confirm.
  const isStop = [HOME, CONFIRM_PAGE].includes(ownPathOf(site, url) ?? '')
  if (isStop && redirectTo && query.size === 1) return redirectTo
  // Coming back is no new result. `after` keeps what a page shows besides the message.
  if (done) query.set('after', done)
  if (done !== null) query.delete('done')
  return url.href
}

/** The way through sign-in and back to this page, for a refusal that signing in would resolve. */
export function detourFor(
  refusal: Refusal,
  { request, context }: LoaderFunctionArgs,
): Response | undefined {
  const { site } = context.app
  const redirectTo = parseRedirect(wayBackTo(site, new URL(request.url)), site)
  const step = stepPageFor(site, refusal, redirectTo)
  if (step) return redirect(step, 303)
  const page = DETOURS[refusal.reason]
  return page
    ? redirect(journeyUrl(site, page, { email: refusal.detail, redirectTo }), 303)
    : undefined
}

/** For loaders: the value of an outcome, or else a detour or an error page. */
export function unwrap<T>(args: LoaderFunctionArgs, outcome: Outcome<T>): T {
  if (outcome.ok) return outcome
  const { text, status } = describe(outcome, args.context.visitor.t)
  const page = Response.json({ message: text }, { status })
  refusals.set(page, outcome)
  throw detourFor(outcome, args) ?? page
}

/** The refusal behind an error page that `unwrap` threw, for a form that can show it instead. */
export function refusalBehind(thrown: unknown): Refusal | undefined {
  return thrown instanceof Response ? refusals.get(thrown) : undefined
}

interface Requirements {
  /** Wants a proof from the last ten minutes. */
  recent?: boolean
  /** Answers 403 to an account that is not in this group, or in none of these. */
  group?: string | string[]
}

/** Protects a loader or an action. */
export async function requireSession(
  args: LoaderFunctionArgs,
  { recent = false, group }: Requirements = {},
): Promise<Session> {
  const { app, visitor } = args.context
  const { session } = unwrap(args, await checkSession(app, visitor))
  const refusal = group === undefined ? undefined : checkInGroup(session, [group].flat())
  if (refusal) {
    await noteRefused(app, session, fromHref(app.site, new URL(args.request.url).pathname))
    return unwrap<never>(args, refusal)
  }
  return recent && !isRecent(session) ? unwrap<never>(args, refuse('confirm-first')) : session
}

/** The signed-in account, for a page that shows parts of it. */
export async function requireAccount(args: LoaderFunctionArgs, need?: Need): Promise<AccountView> {
  return unwrap(args, await viewAccount(args.context.app, args.context.visitor, need))
}

/** The loader of a sensitive page that shows no more than the address. */
export async function requireRecentAddress(args: LoaderFunctionArgs): Promise<{ email: string }> {
  const { app, visitor } = args.context
  const owner = await app.db.read((tx) => checkSignedIn(app, tx, visitor, 'recent'))
  return { email: displayAddress(unwrap(args, owner).user.email) }
}

export function notFound(): never {
  throw new Response(null, { status: 404 })
}
