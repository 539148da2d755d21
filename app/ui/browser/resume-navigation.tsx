// After a deploy, the script of the next page is gone, and Remix reloads the present page. A form
// that has just sent its mail would come back empty. So the reload goes on to that next page.
import { useNavigation } from '@remix-run/react'
import { startTransition, useEffect, useState, type ReactElement } from 'react'
import { InlineScript } from './inline-script'

const KEY = 'countersign-next-page'

const RESUME = `try {
  const [from, to] = JSON.parse(sessionStorage.getItem('${KEY}')) ?? []
  sessionStorage.removeItem('${KEY}')
  const reloaded = performance.getEntriesByType('navigation')[0].type === 'reload'
  if (reloaded && from === location.href && to !== from) location.assign(to)
} catch {}`

let latest: URL | undefined
let onRemembered: ((next: URL) => void) | undefined

function store(next: URL | null): void {
  try {
    if (next) sessionStorage.setItem(KEY, JSON.stringify([location.href, next]))
    else sessionStorage.removeItem(KEY)
  } catch {
    // The browser blocks storage, so a reload stays on this page.
  }
}

/**
 * To be called by the router, before it asks for the script. useNavigation() is too late: React
 * renders it in a transition, which on a slow device may not finish before the reload.
 */
export function rememberNextPage(next: URL): void {
  latest = next
  store(next)
  // Queued behind the router's own transition, so React sees that one first.
  setTimeout(() => startTransition(() => onRemembered?.(next)))
}

export function ResumeNavigation(): ReactElement {
  const idle = useNavigation().state === 'idle'
  const [rendered, setRendered] = useState<URL>()

  useEffect(() => {
    onRemembered = setRendered
  }, [])

  // The navigation is over, or it was only a prefetch. A reload from now on is the visitor's own.
  useEffect(() => {
    if (idle && rendered === latest) store(null)
  }, [idle, rendered])

  return <InlineScript code={RESUME} />
}
