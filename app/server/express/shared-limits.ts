import type { Store } from 'express-rate-limit'

/** Lets several servers share their counts. `redis-limits.ts` implements it. */
export interface SharedLimits {
  storeFor(tier: string): Store
  close(): void
}
