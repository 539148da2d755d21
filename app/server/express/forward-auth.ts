// Answers a proxy that asks whether a request may go on to a guarded app.
import type { Request, RequestHandler, Response } from 'express'
import type { Refusal } from '~/base/outcome'
import { noteRefused } from '~/flows/admission/refused'
import { stepPageFor } from '~/flows/rules/required-steps'
import { findApiToken, type Holder } from '~/flows/openid/api-tokens'
import { checkInGroup, checkSession, findBearer } from '~/flows/session'
import { journeyUrl } from '~/input/journey'
import { parseRedirect } from '~/input/redirect'
import { DEVICE_PATHS } from '../paths'
import type { Wired } from '../wire'
import type { Cookies } from './cookies'
import { sendForbidden } from './forbidden'
import type { RequestLanguage } from './language'
import type { Look } from './plain-page'
import { queryOf } from './query'

/** Percent-encodes the percent sign and whatever is not printable ASCII, as UTF-8. */
function headerValue(text: string): string {
  return text.replace(/[^ -$&-~]+/g, encodeURIComponent)
}

/** Lists the URLs that the proxy reports: nginx in X-Original-URL, Caddy and Traefik in parts. */
function originalUrls(request: Request): string[] {
  const [scheme, host, uri] = ['proto', 'host', 'uri'].map((part) =>
    request.get(`x-forwarded-${part}`),
  )
  const fromParts = host && uri ? `${scheme ?? 'https'}://${host}${uri}` : undefined
  return [fromParts, request.get('x-original-url')].filter((url) => url !== undefined)
}

/**
 * Tells whether the request is for the site that a token names. Every header must agree, because
 * each proxy passes on what a client sends under the other proxies' headers.
 */
function isGuardedSite(request: Request, audience: string): boolean {
  const { origin, hostname, href } = new URL(audience)
  const urls = originalUrls(request)
  const host = request.get('x-forwarded-host')?.replace(/:\d+$/, '').toLowerCase() ?? hostname
  const isHere = (url: string) => URL.canParse(url) && new URL(url).origin === origin
  return href === `${origin}/` && host === hostname && urls.length > 0 && urls.every(isHere)
}

function bearerJwtOf(request: Request): string | undefined {
  return /^Bearer +(eyJ[\w-]*\.[\w-]+\.[\w-]+)$/i.exec(request.get('authorization') ?? '')?.[1]
}

/**
 * Returns the method of the client's request. Caddy and Traefik overwrite X-Forwarded-Method. nginx
 * passes on whatever the client sent under that name, so there only the method of the check counts.
 */
function originalMethod(request: Request): string {
  const fromNginx = request.get('x-original-url') !== undefined
  return (!fromNginx && request.get('x-forwarded-method')) || request.method
}

function isPreflight(request: Request): boolean {
  const asks = !!request.get('origin') && !!request.get('access-control-request-method')
  return asks && originalMethod(request) === 'OPTIONS'
}

/** Answers 200. It sets all five headers, so that the proxy overwrites any that the client sent. */
function letThrough(response: Response, holder?: Holder): void {
  response.setHeader('Remote-User', holder?.id ?? '')
  response.setHeader('Remote-Username', holder?.username ?? '')
  response.setHeader('Remote-Email', headerValue(holder?.email ?? ''))
  response.setHeader('Remote-Name', headerValue(holder?.name ?? ''))
  response.setHeader('Remote-Groups', holder?.groups.join(',') ?? '')
  response.end()
}

/**
 * Checks the groups in the query: `group=a,b&group=c` needs a or b, and also c. So a parameter that
 * a proxy copies from the client lets nobody else in. An empty `group` lets nobody in, and `groups`
 * is read like `group`.
 */
function checkGroups(
  member: Parameters<typeof checkInGroup>[0],
  query: URLSearchParams,
): Refusal | undefined {
  return [...query.getAll('group'), ...query.getAll('groups')]
    .map((list) => checkInGroup(member, list.split(',')))
    .find(Boolean)
}

export function forwardAuth(
  { app, settings }: Wired,
  cookies: Cookies,
  language: RequestLanguage,
  look: Look,
): RequestHandler {
  const destinationOf = (request: Request) => parseRedirect(originalUrls(request)[0], app.site)

  /** Returns the path to which a request without a session is sent. */
  function signInPage(request: Request): string {
    const sent = settings.DEVICE_BOUND_SESSIONS && cookies.read(request)
    const mayLackStamp = sent && sent.sessions.length > 0 && sent.deviceStamps.length === 0
    return mayLackStamp ? DEVICE_PATHS.resume : '/login'
  }

  function pageFor(request: Request, refusal: Refusal): string {
    const redirectTo = destinationOf(request)
    const path = refusal.reason === 'signed-out' ? signInPage(request) : '/login'
    const step = stepPageFor(app.site, refusal, redirectTo)
    return app.site.url + (step ?? journeyUrl(app.site, path, { redirectTo }))
  }

  async function checkBearer(request: Request, response: Response, jwt: string): Promise<void> {
    const token = await findApiToken(app, jwt)
    if (!token || !isGuardedSite(request, token.claims.aud))
      return void response.status(401).set('WWW-Authenticate', 'Bearer error="invalid_token"').end()
    const { holder } = token
    if (!checkGroups({ groups: holder.groups, user: holder }, queryOf(request)))
      return letThrough(response, holder)
    response.status(403).set('WWW-Authenticate', 'Bearer error="insufficient_scope"').end()
  }

  return async (request, response) => {
    response.setHeader('Cache-Control', 'no-store')
    if (settings.FORWARD_AUTH_PREFLIGHT && isPreflight(request)) return letThrough(response)
    const query = queryOf(request)
    // The session comes first, since a guarded app may use bearer tokens of its own.
    const outcome = await checkSession(app, await findBearer(app, cookies.read(request)))
    if (!outcome.ok) {
      response.setHeader('Location', pageFor(request, outcome))
      const jwt = bearerJwtOf(request)
      if (jwt) return checkBearer(request, response, jwt)
      // nginx takes only 401 for a no. Caddy and Traefik pass the answer on to the browser.
      return response.status(query.has('redirect') ? 302 : 401).end()
    }
    const { session } = outcome
    const { user, groups, username } = session
    const refusal = checkGroups(session, query)
    if (!refusal) return letThrough(response, { ...user, groups, username })
    const destination = destinationOf(request)
    if (destination) await noteRefused(app, session, destination)
    const login = new URL(pageFor(request, refusal))
    sendForbidden(response, look, await language.find(request), refusal, login)
  }
}
