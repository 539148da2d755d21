// Checks where a request is going and where it came from.
import type { Request, RequestHandler } from 'express'
import { isLoopback } from '~/base/hosts'
import { SIZES } from '~/base/limits'
import { tidyLinkPath } from '~/input/link'
import { hasTooManyParts } from '~/input/redirect'
import type { Settings } from '../settings'
import { Refused } from './refusals'

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']

export function isRead({ method }: Request): boolean {
  return method === 'GET' || method === 'HEAD'
}

export const checkUrlParts: RequestHandler = ({ url }, _response, next) => {
  if (!hasTooManyParts(url)) return next()
  next(new Refused(414, 'request.urlParts', { count: SIZES.urlParts }))
}

export const checkRequestLine: RequestHandler = (request, response, next) => {
  if (!METHODS.includes(request.method)) {
    response.setHeader('Allow', METHODS.join(', '))
    return next(new Refused(405, 'request.method', { method: request.method }))
  }
  let path: string
  try {
    path = decodeURIComponent(request.path)
  } catch {
    return next(new Refused(400, 'request.urlEncoding'))
  }
  if (!request.url.startsWith('/') || request.url.includes('%00')) {
    return next(new Refused(400, 'request.urlCharacters'))
  }
  const link = tidyLinkPath(path)
  if (link && link !== request.path) return response.redirect(307, request.baseUrl + link)
  next()
}

/** Refuses what a page on another site made a browser send. Other clients name no origin. */
export function checkOrigin({ APP_URL }: Settings): RequestHandler {
  const own = new URL(APP_URL)
  // On a developer's machine these all name this very server.
  const aliases = ['localhost', '127.0.0.1', '[::1]'].map((host) =>
    own.origin.replace(own.hostname, host),
  )
  const origins = isLoopback(own.hostname) ? [own.origin, ...aliases] : [own.origin]

  function isOurs(origin: string | undefined, site: string): boolean {
    if (origin === undefined) return site === 'none' || site === 'same-origin'
    // "Referrer-Policy: no-referrer" hides the origin. A page cannot forge Sec-Fetch-Site.
    return origin === 'null' ? site === 'same-origin' : origins.includes(origin)
  }

  return (request, _response, next) => {
    const { origin, 'sec-fetch-site': site = 'none' } = request.headers
    if (isRead(request) || isOurs(origin, String(site))) return next()
    const cause = origin === 'null' ? 'request.originHidden' : 'request.originForeign'
    next(new Refused(403, cause, { url: APP_URL }))
  }
}
