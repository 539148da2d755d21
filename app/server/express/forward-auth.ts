// A proxy's question about a request to a guarded app.
import type { Request, RequestHandler, Response } from 'express'
import type { Session } from '~/flows/session'
import { parseRedirect, withQuery, type Site } from '~/input/redirect'
import { handle } from './handle'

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

/** Always all three headers, so that the proxy overwrites what the client sent under these names. */
function letThrough(response: Response, user?: Session['user']): void {
  response.setHeader('Remote-User', user?.id ?? '')
  response.setHeader('Remote-Email', headerValue(user?.email ?? ''))
  response.setHeader('Remote-Name', headerValue(user?.name ?? ''))
  response.end()
}

export function forwardAuth(
  site: Site,
  sessionOf: (request: Request) => Promise<Session | undefined>,
  { allowPreflight }: { allowPreflight: boolean },
): RequestHandler {
  return handle(async (request, response) => {
    response.setHeader('Cache-Control', 'no-store')
    if (allowPreflight && isPreflight(request)) return letThrough(response)
    const session = await sessionOf(request)
    if (session) return letThrough(response, session.user)
    const redirectTo = parseRedirect(originalUrl(request), site)
    response.setHeader('Location', site.url + withQuery('/login', { redirectTo }))
    // nginx takes only 401 for a no. Caddy and Traefik pass the answer on to the browser.
    response.status(/[?&]redirect(=|&|$)/.test(request.url) ? 302 : 401).end()
  })
}
