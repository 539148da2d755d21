// A proxy's question about a request to a guarded app.
import type { Request, RequestHandler, Response } from 'express'
import type { Outcome, Refusal } from '~/base/outcome'
import { stepPageFor } from '~/flows/journey/required-steps'
import { checkInGroup, type Session } from '~/flows/session'
import { parseRedirect, withQuery, type Site } from '~/input/redirect'
import { handle } from './handle'
import { queryOf } from './query'

/** Plain ASCII stays readable; the rest is percent-encoded UTF-8, and so is the percent sign. */
function headerValue(text: string): string {
  return text.replace(/[^ -$&-~]+/g, encodeURIComponent)
}

/** nginx is told to send X-Original-URL; Caddy and Traefik send the parts by themselves. */
function originalUrl(request: Request): string | undefined {
  const [scheme, host, uri] = ['proto', 'host', 'uri'].map((part) =>
    request.get(`x-forwarded-${part}`),
  )
  return host && uri ? `${scheme ?? 'https'}://${host}${uri}` : request.get('x-original-url')
}

/**
 * Caddy and Traefik overwrite X-Forwarded-Method. nginx passes on whatever the client sent under
 * that name, so there only the method of the check itself counts.
 */
function originalMethod(request: Request): string {
  const fromNginx = request.get('x-original-url') !== undefined
  return (!fromNginx && request.get('x-forwarded-method')) || request.method
}

function isPreflight(request: Request): boolean {
  const asks = !!request.get('origin') && !!request.get('access-control-request-method')
  return asks && originalMethod(request) === 'OPTIONS'
}

/** Always all four headers, so that the proxy overwrites what the client sent under these names. */
function letThrough(response: Response, session?: Session): void {
  const user = session?.user
  response.setHeader('Remote-User', user?.id ?? '')
  response.setHeader('Remote-Email', headerValue(user?.email ?? ''))
  response.setHeader('Remote-Name', headerValue(user?.name ?? ''))
  response.setHeader('Remote-Groups', session?.groups.join(',') ?? '')
  response.end()
}

/**
 * Each `group` lists groups of which one is enough. All of several must hold, so a parameter that a
 * proxy copies from the client lets nobody else in. Neither does an empty or pluralised one.
 */
function checkGroups(session: Session, query: URLSearchParams): Refusal | undefined {
  return [...query.getAll('group'), ...query.getAll('groups')]
    .map((list) => checkInGroup(session, list.split(',')))
    .find(Boolean)
}

interface ForwardAuthOptions {
  site: Site
  allowPreflight: boolean
  check(request: Request): Promise<Outcome<{ session: Session }>>
  noteRefused(session: Session, destination: string): Promise<void>
  /** Answers 403. `login` is where to sign in as someone else. */
  forbid(request: Request, response: Response, refusal: Refusal, login: string): Promise<void>
}

export function forwardAuth({
  site,
  allowPreflight,
  check,
  noteRefused,
  forbid,
}: ForwardAuthOptions): RequestHandler {
  function pageFor(request: Request, refusal: Refusal): string {
    const redirectTo = parseRedirect(originalUrl(request), site)
    return site.url + (stepPageFor(refusal, redirectTo) ?? withQuery('/login', { redirectTo }))
  }

  return handle(async (request, response) => {
    response.setHeader('Cache-Control', 'no-store')
    if (allowPreflight && isPreflight(request)) return letThrough(response)
    const query = queryOf(request)
    const outcome = await check(request)
    if (!outcome.ok) {
      response.setHeader('Location', pageFor(request, outcome))
      // nginx takes only 401 for a no. Caddy and Traefik pass the answer on to the browser.
      return response.status(query.has('redirect') ? 302 : 401).end()
    }
    const refusal = checkGroups(outcome.session, query)
    if (!refusal) return letThrough(response, outcome.session)
    const destination = parseRedirect(originalUrl(request), site)
    if (destination) await noteRefused(outcome.session, destination)
    return forbid(request, response, refusal, pageFor(request, refusal))
  })
}
