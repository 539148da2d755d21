import type { Store } from 'express-rate-limit'

/** Where several servers keep their counts by IP address. `redis-limits.ts` implements it. */
export interface SharedLimits {
  storeFor(tier: string): Store
  close(): void
}
