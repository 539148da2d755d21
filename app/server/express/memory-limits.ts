import { MemoryStore, type ClientRateLimitInfo } from 'express-rate-limit'
import { until } from '~/base/time'

/**
 * Counts in the library's store, which ends a window by the system's clock. If that clock is set
 * back an hour, a client would stay limited for that hour, so such a client gets a new window.
 */
export class MemoryLimits extends MemoryStore {
  override async increment(key: string): Promise<ClientRateLimitInfo> {
    const count = await super.increment(key)
    if (!count.resetTime || until(count.resetTime) <= this.windowMs) return count
    await this.resetKey(key)
    return super.increment(key)
  }
}
