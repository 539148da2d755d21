import { LRUCache } from 'lru-cache'

/** Caches the results of `make` for the `max` keys that were used last, so no input can fill the memory. */
export function memoize<Result>(
  max: number,
  make: (key: string) => Result,
): (key: string) => Result {
  // A result is wrapped, because the cache cannot hold `undefined`.
  const cache = new LRUCache<string, [Result]>({ max, memoMethod: (key) => [make(key)] })
  return (key) => cache.memo(key)[0]
}
