// After a deploy, the script of the next page is gone, and Remix reloads the present page. A form
// that has just sent its mail would come back empty. So the reload goes on to that next page.
import { useNavigation } from '@remix-run/react'
import { useEffect, type ReactElement } from 'react'
import { InlineScript } from './inline-script'

const KEY = 'countersign-next-page'

const RESUME = `try {
  const [from, to] = JSON.parse(sessionStorage.getItem('${KEY}')) ?? []
  sessionStorage.removeItem('${KEY}')
  const reloaded = performance.getEntriesByType('navigation')[0].type === 'reload'
  if (reloaded && from === location.href) location.assign(to)
} catch {}`

export function ResumeNavigation(): ReactElement {
  const { state, location: next } = useNavigation()
  const to = state === 'loading' && location.origin + next.pathname + next.search + next.hash

  useEffect(() => {
    if (!to) return
    // Not on pagehide: on a busy machine, the reloaded page can read before that write arrives.
    try {
      sessionStorage.setItem(KEY, JSON.stringify([location.href, to]))
      return () => sessionStorage.removeItem(KEY)
    } catch {
      // The browser blocks storage, so a reload stays on this page.
      return undefined
    }
  }, [to])

  return <InlineScript code={RESUME} />
}
