// Asked for on every request to a guarded app, so they skip Remix and the rate limits.
import { Router, type Request } from 'express'
import type { Services } from '~/flows/services'
import { chooseSessionToken, currentSession } from '~/flows/session'
import { parseRedirect, withQuery } from '~/input/redirect'
import type { Cookies } from './cookies'
import { handle } from './handle'

const JSON_HEADERS = Object.entries({
  'Content-Type': 'application/json; charset=utf-8',
  'X-Content-Type-Options': 'nosniff',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Cache-Control': 'no-store',
})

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

export function sessionChecks(app: Services, cookies: Cookies): Router {
  const router = Router()
  const sessionOf = async (request: Request) =>
    currentSession(app, {
      sessionToken: await chooseSessionToken(app, cookies.read(request).sessions),
    })

  router.get(
    '/api/session',
    handle(async (request, response) => {
      const session = await sessionOf(request)
      const body = session ? { user: session.user } : { error: 'Not signed in' }
      for (const [name, value] of JSON_HEADERS) response.setHeader(name, value)
      response.status(session ? 200 : 401).end(JSON.stringify(body))
    }),
  )

  router.all(
    '/auth/forward',
    handle(async (request, response) => {
      const user = (await sessionOf(request))?.user
      response.setHeader('Cache-Control', 'no-store')
      if (user) {
        // Always all three, so that the proxy overwrites whatever the client sent under these names.
        response.setHeader('Remote-User', user.id)
        response.setHeader('Remote-Email', headerValue(user.email))
        response.setHeader('Remote-Name', headerValue(user.name ?? ''))
        return response.end()
      }
      const redirectTo = parseRedirect(originalUrl(request), app.site)
      response.setHeader('Location', app.site.url + withQuery('/login', { redirectTo }))
      // nginx takes only 401 for a no. Caddy and Traefik pass the answer on to the browser.
      response.status(/[?&]redirect(=|&|$)/.test(request.url) ? 302 : 401).end()
    }),
  )

  router.get(
    '/healthz',
    handle(async (_request, response) => {
      await app.db.ping()
      response.set('Cache-Control', 'no-store').type('text').send('ok\n')
    }),
  )
  return router
}
