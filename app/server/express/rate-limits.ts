// Limits requests by IP address and by API key. That blunts floods. Guesses are limited elsewhere:
// by their target, in the database.
import type { Request, RequestHandler, Response } from 'express'
import { ipKeyGenerator, rateLimit, type AugmentedRequest, type Options } from 'express-rate-limit'
import { SECOND, until } from '~/base/time'
import { DEVICE_PATHS, DIRECT_PATHS, WEBHOOK_PATHS } from '../paths'
import type { Settings } from '../settings'
import { clientIp } from './client-ip'
import { isRead } from './gatekeeping'
import { localsOf } from './locals'
import { MemoryLimits } from './memory-limits'
import type { SharedLimits } from './redis-limits'
import { Refused } from './refusals'

/**
 * Names the setting that limits each tier within RATE_LIMIT_WINDOW_SECONDS. An IP address means an
 * IPv4 address or an IPv6 /56.
 */
const tiers = {
  /** By IP address: every request that can change something, however its path is spelled. */
  forms: 'RATE_LIMIT_FORMS',
  /** By IP address: every other request that reaches this far. */
  pages: 'RATE_LIMIT_PAGES',
  /** By IP address: the providers' events, which come from few addresses and are signed. */
  webhook: 'RATE_LIMIT_PAGES',
  /** By IP address: the calls of OpenID clients, where one server calls for all of its users. */
  openid: 'RATE_LIMIT_API',
  /** By API key. */
  api: 'RATE_LIMIT_API',
  /** By API key and the `clientIp` that it reports. */
  'api-client': 'RATE_LIMIT_FORMS',
  /** By IP address: calls of the API without a valid key. */
  'api-keyless': 'RATE_LIMIT_PAGES',
} as const

type Tier = keyof typeof tiers

export interface LimitOptions {
  shared?: SharedLimits
  onLimited?: (tier: string) => void
}

export function ipKey(ip: string): string {
  return ipKeyGenerator(ip, 56)
}

function waitUntil(resetTime: Date | undefined, windowMs: number): number {
  return Math.max(resetTime ? until(resetTime) : windowMs, SECOND)
}

/** Counts one call. Returns how long its caller must wait if it is over the limit, or else 0. */
export type Counter = (key: string) => Promise<number>

/** Counts like `limiter`, for calls that are no HTTP requests. */
export function counter(
  settings: Settings,
  { shared, onLimited }: LimitOptions,
  tier: Tier,
): Counter {
  const windowMs = settings.RATE_LIMIT_WINDOW_SECONDS * SECOND
  const store = shared?.storeFor(tier) ?? new MemoryLimits()
  void store.init?.({ windowMs } as Options)
  return async (key) => {
    const { totalHits, resetTime } = await store.increment(key)
    if (totalHits <= settings[tiers[tier]]) return 0
    onLimited?.(tier)
    return waitUntil(resetTime, windowMs)
  }
}

/** Makes middleware that counts requests by `keyOf`, and refuses those over the tier's limit. */
export function limiter(
  settings: Settings,
  { shared, onLimited }: LimitOptions,
  tier: Tier,
  keyOf: (request: Request, response: Response) => string = (request) => ipKey(clientIp(request)),
): RequestHandler {
  const windowMs = settings.RATE_LIMIT_WINDOW_SECONDS * SECOND
  return rateLimit({
    windowMs,
    limit: settings[tiers[tier]],
    store: shared?.storeFor(tier) ?? new MemoryLimits(),
    keyGenerator: keyOf,
    standardHeaders: false,
    legacyHeaders: false,
    // The library's checks would warn about headers that any client can send.
    validate: false,
    handler(request, response, next) {
      const resetTime = (request as AugmentedRequest).rateLimit?.resetTime
      const waitMs = waitUntil(resetTime, windowMs)
      onLimited?.(tier)
      localsOf(response).limited = true
      response.setHeader('Retry-After', Math.ceil(waitMs / SECOND))
      next(new Refused(429, 'request.tooMany', { waitMs }))
    },
  })
}

/** Limits every request but those of the API, which has its own limiters. */
export function rateLimits(settings: Settings, options: LimitOptions): RequestHandler {
  const pages = limiter(settings, options, 'pages')
  const forms = limiter(settings, options, 'forms')
  const webhook = limiter(settings, options, 'webhook')
  const openId = limiter(settings, options, 'openid')
  return (request, response, next) => {
    if (DIRECT_PATHS.includes(request.path)) return void openId(request, response, next)
    const isWebhook = WEBHOOK_PATHS.includes(request.path)
    // A refresh counts as a page, since every browser behind one address sends them by itself.
    const isPage = isRead(request) || request.path === DEVICE_PATHS.refresh
    void (isPage ? pages : isWebhook ? webhook : forms)(request, response, next)
  }
}
