// Limits by IP address. They blunt floods; what stops guessing is counted by target, in the database.
import type { Request, RequestHandler } from 'express'
import { ipKeyGenerator, rateLimit, type AugmentedRequest } from 'express-rate-limit'
import type { Logger } from 'pino'
import { SECOND, until } from '~/base/time'
import type { Settings } from '../settings'
import { clientIp } from './client-ip'
import { isRead } from './gatekeeping'
import { Refused } from './refusals'
import type { SharedLimits } from './shared-limits'
import { WEBHOOK_PATHS } from './webhooks/paths'

/** Each is keyed by IPv4 address or IPv6 /56, and counts over RATE_LIMIT_WINDOW_SECONDS. */
const tiers = {
  /** Every request that can change something, however its path is spelled. */
  forms: 'RATE_LIMIT_FORMS',
  /** Every other request that reaches this far. */
  pages: 'RATE_LIMIT_PAGES',
  /** The providers' events, which come from few addresses and are signed. */
  webhook: 'RATE_LIMIT_PAGES',
} as const

type Tier = keyof typeof tiers

function tierOf(request: Request): Tier {
  if (isRead(request)) return 'pages'
  return Object.values(WEBHOOK_PATHS).includes(request.path) ? 'webhook' : 'forms'
}

export interface LimitOptions {
  shared?: SharedLimits
  onLimited?: (tier: string) => void
}

export async function openSharedLimits(
  { REDIS_URL }: Settings,
  log: Logger,
): Promise<SharedLimits | undefined> {
  return REDIS_URL ? (await import('./redis-limits')).connectRedis(REDIS_URL, log) : undefined
}

export function rateLimits(
  settings: Settings,
  { shared, onLimited }: LimitOptions,
): RequestHandler {
  const windowMs = settings.RATE_LIMIT_WINDOW_SECONDS * SECOND
  const limiter = (tier: Tier) =>
    rateLimit({
      windowMs,
      limit: settings[tiers[tier]],
      store: shared?.storeFor(tier),
      keyGenerator: (request) => ipKeyGenerator(clientIp(request), 56),
      standardHeaders: false,
      legacyHeaders: false,
      // Its checks warn about headers that any client can send.
      validate: false,
      handler(request, response, next) {
        const resetTime = (request as AugmentedRequest).rateLimit?.resetTime
        const waitMs = Math.max(resetTime ? until(resetTime) : windowMs, SECOND)
        onLimited?.(tier)
        response.locals.limited = true
        response.setHeader('Retry-After', Math.ceil(waitMs / SECOND))
        next(new Refused(429, 'request.tooMany', { waitMs }))
      },
    })
  const limiters = { forms: limiter('forms'), pages: limiter('pages'), webhook: limiter('webhook') }
  return (request, response, next) => void limiters[tierOf(request)](request, response, next)
}
