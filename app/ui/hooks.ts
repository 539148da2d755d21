import { useEffect, useState, useSyncExternalStore } from 'react'
import { toHref } from '~/input/redirect'
import { useSite } from './site'

/** Counts down from a span the server gave, so the device's clock does not matter. */
export function useCountdown(ms: number): number {
  const [ticked, setTicked] = useState({ from: ms, left: ms })
  useEffect(() => {
    const end = performance.now() + ms
    const timer = setInterval(() => setTicked({ from: ms, left: end - performance.now() }), 500)
    return () => clearInterval(timer)
  }, [ms])
  return Math.max(0, ticked.from === ms ? ticked.left : ms)
}

const neverChanges = () => () => {}

/** False on the server, and until React has taken over the page that it rendered. */
export function useHydrated(): boolean {
  return useSyncExternalStore(
    neverChanges,
    () => true,
    () => false,
  )
}

/**
 * The loader's value, kept fresh from a JSON route while the tab is in view. A poll that fails
 * changes nothing. `pause` gives the time to the next one, or null to stop.
 */
export function usePolled<T>(url: string, loaded: T, pause: (value: T) => number | null): T {
  const site = useSite()
  const [polled, setPolled] = useState({ since: loaded, value: loaded })
  const value = polled.since === loaded ? polled.value : loaded
  const pauseMs = pause(value)

  useEffect(() => {
    if (pauseMs === null) return
    const stop = new AbortController()
    const poll = () => {
      if (document.hidden) return
      fetch(toHref(site, url), { signal: stop.signal })
        .then(async (response) => {
          if (response.ok) setPolled({ since: loaded, value: (await response.json()) as T })
        })
        .catch(() => undefined)
    }
    const timer = setInterval(poll, pauseMs)
    document.addEventListener('visibilitychange', poll, { signal: stop.signal })
    return () => {
      clearInterval(timer)
      stop.abort()
    }
  }, [site, url, loaded, pauseMs])
  return value
}
