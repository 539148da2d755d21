/** Keeps the results of `make`. At `most` it starts afresh, so that no input can fill the memory. */
export function memoize<Key, Result>(
  most: number,
  make: (key: Key) => Result,
): (key: Key) => Result {
  const results = new Map<Key, Result>()
  return (key) => {
    const kept = results.get(key)
    if (kept !== undefined || results.has(key)) return kept as Result
    if (results.size >= most) results.clear()
    const result = make(key)
    results.set(key, result)
    return result
  }
}
