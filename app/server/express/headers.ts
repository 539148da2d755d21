import { randomBytes } from 'node:crypto'
import type { RequestHandler } from 'express'
import helmet from 'helmet'
import type { Settings } from '../settings'
import type { FrontEnd } from './front-end'
import { localsOf } from './locals'

export function securityHeaders({ APP_URL }: Settings): RequestHandler {
  return helmet({
    contentSecurityPolicy: false,
    // Under helmet's no-referrer, browsers post forms with "Origin: null".
    referrerPolicy: { policy: 'same-origin' },
    strictTransportSecurity: APP_URL.startsWith('https:') && { includeSubDomains: false },
  })
}

/**
 * Sets the pages' policy. By default they load nothing from another host, run only our scripts, and
 * are never cached.
 */
export function pagePolicy(settings: Settings, mode: FrontEnd['mode']): RequestHandler {
  const { ALLOWED_REDIRECT_ORIGINS, CSP_ADDITIONS, ORIGIN_TRIAL_TOKEN } = settings
  const { TURNSTILE_SITE_KEY, TURNSTILE_BASE_URL } = settings
  const directives: Record<string, string[]> = {
    'default-src': ["'none'"],
    'style-src': ["'self'"],
    'connect-src': ["'self'"],
    'img-src': ["'self'", 'data:'],
    'font-src': ["'self'"],
    'frame-src': ["'self'"],
    'form-action': ["'self'", ...ALLOWED_REDIRECT_ORIGINS],
    'frame-ancestors': ["'none'"],
    'base-uri': ["'none'"],
    'script-src': ["'self'"],
  }
  const add = (name: string, sources: string[]) =>
    (directives[name] = [...(directives[name] ?? []), ...sources])
  for (const [name, sources] of CSP_ADDITIONS) add(name, sources)
  if (TURNSTILE_SITE_KEY)
    for (const name of ['script-src', 'frame-src']) add(name, [TURNSTILE_BASE_URL])
  if (mode === 'development') {
    // Vite opens a socket and injects <style> elements. A style attribute is refused as in production.
    add('connect-src', ['ws:'])
    add('style-src-elem', [...(directives['style-src'] ?? []), "'unsafe-inline'"])
  }
  const { 'script-src': scripts = [], ...others } = directives
  const policy = [...Object.entries(others), ['script-src', scripts] as const]
    .map(([name, sources]) => [name, ...sources].join(' '))
    .join('; ')

  return (_request, response, next) => {
    const nonce = (localsOf(response).nonce = randomBytes(16).toString('base64'))
    response.setHeader('Content-Security-Policy', `${policy} 'nonce-${nonce}'`)
    response.setHeader('Cache-Control', 'no-store')
    if (ORIGIN_TRIAL_TOKEN) response.setHeader('Origin-Trial', ORIGIN_TRIAL_TOKEN)
    next()
  }
}
