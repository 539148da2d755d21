import { once } from 'node:events'
import type { Options, Store } from 'express-rate-limit'
import type { Logger } from 'pino'
import { RedisStore, type RedisReply } from 'rate-limit-redis'
import { createClient } from 'redis'
import { messageOf } from '~/base/errors'
import { SECOND } from '~/base/time'
import { MemoryLimits } from './memory-limits'

const ANSWER_WITHIN = 250
const REST_AFTER_FAILURE = 2 * SECOND

/** Lets several servers share their counts. */
export interface SharedLimits {
  storeFor(tier: string): Store
  close(): void
}

/** Counts in Redis and in memory alike, so that an outage of Redis resets nobody's count. */
export async function connectRedis(url: string, log: Logger): Promise<SharedLimits> {
  const client = createClient({
    url,
    disableOfflineQueue: true,
    socket: { reconnectStrategy: SECOND },
  })
  let failing = false
  let restUntil = 0
  function fail(error: unknown): undefined {
    if (!failing)
      log.warn({ error: messageOf(error) }, 'Redis is not answering: this server limits by itself')
    failing = true
    restUntil = performance.now() + REST_AFTER_FAILURE
  }
  client.on('error', fail).on('ready', () => (restUntil = 0))
  client.connect().catch(fail)
  await once(client, 'ready', { signal: AbortSignal.timeout(2 * SECOND) }).catch(fail)

  function sendCommand(...command: string[]): Promise<RedisReply> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error('no answer in time')), ANSWER_WITHIN)
      client
        .sendCommand<RedisReply>(command)
        .then(resolve, reject)
        .finally(() => clearTimeout(timer))
    })
  }

  function storeFor(tier: string): Store {
    const memory = new MemoryLimits()
    const redis = new RedisStore({ prefix: `countersign:${tier}:`, sendCommand })
    let options: Options
    let loaded: Promise<void> | undefined

    return {
      init: (given) => memory.init((options = given)),
      decrement: (key) => memory.decrement(key),
      resetKey: (key) => memory.resetKey(key),
      async increment(key) {
        const own = await memory.increment(key)
        if (performance.now() < restUntil) return own
        try {
          await (loaded ??= redis.init(options))
          const shared = await redis.increment(key)
          if (failing) log.info('Redis is answering again')
          failing = false
          return shared.totalHits >= own.totalHits ? shared : own
        } catch (error) {
          // The store would keep a failed load of its script for ever.
          loaded = undefined
          return fail(error) ?? own
        }
      },
    }
  }

  return { storeFor, close: () => client.destroy() }
}
