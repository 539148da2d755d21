import { randomBytes } from 'node:crypto'
import type { RequestHandler } from 'express'
import helmet from 'helmet'
import type { Settings } from '../settings'
import type { FrontEnd } from './front-end'

export function securityHeaders({ APP_URL }: Settings): RequestHandler {
  return helmet({
    contentSecurityPolicy: false,
    // Under helmet's no-referrer, browsers post forms with "Origin: null".
    referrerPolicy: { policy: 'same-origin' },
    strictTransportSecurity: APP_URL.startsWith('https:') && { includeSubDomains: false },
  })
}

/** Pages load nothing from another host, run only our scripts, and are never cached. */
export function pagePolicy(
  { ALLOWED_REDIRECT_ORIGINS }: Settings,
  mode: FrontEnd['mode'],
): RequestHandler {
  // Vite injects styles and opens a socket for hot reload.
  const vite = mode === 'development'
  const policy = [
    "default-src 'none'",
    `style-src 'self'${vite ? " 'unsafe-inline'" : ''}`,
    `connect-src 'self'${vite ? ' ws:' : ''}`,
    "img-src 'self' data:",
    "font-src 'self'",
    "frame-src 'self'",
    ['form-action', "'self'", ...ALLOWED_REDIRECT_ORIGINS].join(' '),
    "frame-ancestors 'none'",
    "base-uri 'none'",
  ].join('; ')

  return (_request, response, next) => {
    const nonce = (response.locals.nonce = randomBytes(16).toString('base64'))
    response.setHeader('Content-Security-Policy', `${policy}; script-src 'self' 'nonce-${nonce}'`)
    response.setHeader('Cache-Control', 'no-store')
    next()
  }
}
