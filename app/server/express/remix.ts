// Hands a request to Remix. Its own Express adapter would take the URL from the Host header
// and read the body as a stream; here the URL comes from APP_URL and the body is already checked.
import type { AppLoadContext } from '@remix-run/node'
import type { Request as Incoming, RequestHandler, Response as Outgoing } from 'express'
import { SECOND } from '~/base/time'
import type { Submission } from '~/flows/codes/submission'
import type { Visitor } from '~/flows/services'
import { ownPathOf, toHref, type Site } from '~/input/redirect'
import { BROWSER_PATHS } from '../paths'
import type { Wired } from '../wire'
import { CarryOver } from './carry-over'
import type { Cookies } from './cookies'
import type { FrontEnd } from './front-end'
import { isRead } from './gatekeeping'
import { mayReadInbox } from './inbox-access'
import { localsOf } from './locals'
import { onwardPage, type Look } from './plain-page'
import { describePost, findReplay, FORM_TYPE } from './replay'
import { handlersBySection } from './route-sections'
import type { VisitorFinder } from './visitor'

function toRequest(incoming: Incoming, appUrl: string, body?: BodyInit, isReplay = false): Request {
  // The origin has been checked against APP_URL. Remix would hold it against Host, which proxies change.
  const headers = Object.entries(incoming.headers).filter(([name]) => name !== 'origin')
  if (isReplay) headers.push(['content-type', FORM_TYPE])
  return new Request(appUrl + incoming.url, {
    method: isReplay ? 'POST' : incoming.method,
    headers: headers.map(([name, value]): [string, string] => [name, String(value)]),
    body,
  })
}

/**
 * Returns the URL that a browser's form post is redirected to, if it is or leads to another app,
 * such as the host app. Browsers apply our `form-action` policy to every redirect that follows, also
 * to that app's own. So we answer such a post with a page that leads there.
 */
function findRedirectElsewhere(
  { method, headers: sent }: Request,
  { status, headers }: Response,
  site: Site,
): URL | undefined {
  if (method !== 'POST' || (status !== 302 && status !== 303)) return undefined
  if (!sent.get('accept')?.includes('text/html')) return undefined
  // A form on a page of the host app, such as its sign-out button, is not under our policy.
  const from = sent.get('referer') ?? ''
  if (from.startsWith(`${site.origin}/`) && !ownPathOf(site, new URL(from))) return undefined
  const url = new URL(headers.get('location') ?? '', site.url)
  const page = ownPathOf(site, url)
  return !page || BROWSER_PATHS.includes(page) ? url : undefined
}

/** Returns the href that a response redirects to. For its own client, Remix leaves our path out. */
function findRedirect({ headers }: Response, site: Site): string | null {
  const forClient = headers.get('x-remix-redirect')
  return headers.get('location') ?? (forClient && toHref(site, forClient))
}

/**
 * Keeps a developer who has posted from 127.0.0.1 there, since localhost would not get the cookie.
 * `checkOrigin` has let only such other names of this machine through.
 */
function stayAtOrigin(incoming: Incoming, { headers }: Response, site: Site): void {
  const { origin = 'null' } = incoming.headers
  if (isRead(incoming) || origin === 'null' || origin === site.origin) return
  for (const name of ['location', 'x-remix-redirect']) {
    const href = headers.get(name)
    if (href?.startsWith(`${site.origin}/`)) headers.set(name, href.replace(site.origin, origin))
  }
}

export function remixHandler(
  wired: Wired,
  { build, mode }: FrontEnd,
  cookies: Cookies,
  findVisitor: VisitorFinder,
  look: Look,
  onNewSession?: (outgoing: Outgoing, token: string) => void,
): RequestHandler {
  const { site } = wired.app
  const handlerFor = handlersBySection(build, mode)
  // The checks are loaded when the console is first opened.
  let finder: Promise<AppLoadContext['findProblems']> | undefined
  async function findProblems(): ReturnType<AppLoadContext['findProblems']> {
    finder ??= import('../doctor/findings').then(({ problemFinder }) => problemFinder(wired))
    return (await finder)()
  }
  async function contextFor(
    incoming: Incoming,
    outgoing: Outgoing,
    visitor: Visitor,
    carryOver: CarryOver,
    replay?: Submission,
  ): Promise<AppLoadContext> {
    const { form, cookieCameBack, nonce, log } = localsOf(outgoing)
    return {
      app: wired.app,
      visitor,
      form: form ?? new URLSearchParams(),
      cookieCameBack,
      inbox:
        wired.inbox && mayReadInbox(wired.app, cookies, incoming, outgoing)
          ? wired.inbox
          : undefined,
      nonce,
      log,
      findProblems,
      takeResult: () => carryOver.takeResult(),
      keepForm: (waiting) => carryOver.keepForm(waiting),
      describePost: () => replay ?? describePost(incoming, form),
      waitingForm: await carryOver.takeForm(),
      setSession(token) {
        cookies.write(outgoing, 'session', token)
        // Without JavaScript, the page's loaders run after its action, in this same request.
        visitor.sessionToken = token ?? undefined
      },
      setPage: (html) => void (localsOf(outgoing).page = html),
      setOutage: (error) => void (localsOf(outgoing).outage = error),
      setRetryAfter: (ms) => void outgoing.setHeader('Retry-After', Math.ceil(ms / SECOND)),
    }
  }

  return async (incoming, outgoing) => {
    const visitor = await findVisitor(incoming, outgoing)
    const replay = await findReplay(wired.app, visitor, incoming)
    if (replay) localsOf(outgoing).form = new URLSearchParams(replay.body)
    const { body, form } = localsOf(outgoing)
    const request = toRequest(incoming, site.url, body ?? form, !!replay)
    const remix = handlerFor(new URL(request.url).pathname)
    const carryOver = new CarryOver(wired.app, cookies, visitor, incoming, outgoing)
    const context = await contextFor(incoming, outgoing, visitor, carryOver, replay)
    const { sessionToken } = visitor
    const response = await remix(request, context)
    const { outage } = localsOf(outgoing)
    if (outage) throw outage
    if (visitor.sessionToken && visitor.sessionToken !== sessionToken)
      onNewSession?.(outgoing, visitor.sessionToken)
    const next = findRedirect(response, site)
    if (next && URL.canParse(next, request.url))
      carryOver.beforeRedirect(new URL(next, request.url), visitor.sessionToken !== sessionToken)
    stayAtOrigin(incoming, response, site)
    outgoing.status(response.status)
    for (const [name, value] of response.headers) {
      if (name === 'set-cookie') outgoing.append(name, value)
      else outgoing.setHeader(name, value)
    }
    const elsewhere = findRedirectElsewhere(request, response, site)
    if (elsewhere) {
      outgoing.removeHeader('Location')
      return outgoing
        .status(200)
        .type('html')
        .end(onwardPage(look, visitor.t, elsewhere))
    }
    outgoing.end(
      response.body ? Buffer.from(await response.arrayBuffer()) : localsOf(outgoing).page,
    )
  }
}
