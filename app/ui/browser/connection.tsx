// When one of Remix's requests fails, it replaces the page with an error, and what was typed is gone.
// It has no hook for that. So such a request stays pending here, until the person tries again.
import { useSyncExternalStore, type ReactElement } from 'react'
import { useTranslator } from '../site'

/** What a proxy answers when it cannot reach us. Our own answers have one of Remix's headers. */
const FROM_PROXY = [502, 503, 504]
const FROM_US = ['X-Remix-Response', 'X-Remix-Catch', 'X-Remix-Error']

const waiting = new Set<() => void>()
const changes = new EventTarget()

function subscribe(listener: () => void): () => void {
  changes.addEventListener('change', listener)
  return () => changes.removeEventListener('change', listener)
}

/** A post may have arrived, so only the person repeats it. */
function untilRetry({ method = 'GET', signal }: RequestInit): Promise<void> {
  return new Promise((resolve) => {
    function retry(): void {
      waiting.delete(retry)
      changes.dispatchEvent(new Event('change'))
      resolve()
    }
    waiting.add(retry)
    changes.dispatchEvent(new Event('change'))
    signal?.addEventListener('abort', retry)
    if (method === 'GET') addEventListener('online', retry, { once: true })
  })
}

async function fetchWhole(send: typeof fetch, url: string, init: RequestInit): Promise<Response> {
  const response = await send(url, init)
  const isOurs = FROM_US.some((name) => response.headers.has(name))
  if (!isOurs && FROM_PROXY.includes(response.status)) throw new Error('The proxy got no answer')
  // The connection can also break in the middle of the answer.
  await response.clone().arrayBuffer()
  return response
}

export function surviveLostConnection(): void {
  const send = window.fetch.bind(window)
  window.fetch = async (url, init = {}) => {
    if (typeof url !== 'string' || !/[?&]_data=/.test(url)) return send(url, init)
    for (;;) {
      try {
        return await fetchWhole(send, url, init)
      } catch (error) {
        if (init.signal?.aborted) throw error
        await untilRetry(init)
      }
    }
  }
}

export function useConnectionFailed(): boolean {
  return useSyncExternalStore(
    subscribe,
    () => waiting.size > 0,
    () => false,
  )
}

export function ConnectionAlert(): ReactElement | null {
  const t = useTranslator()
  if (!useConnectionFailed()) return null
  return (
    <div className="connection note note-bad" role="alert">
      {t('error.connection')}
      <button
        className="button button-secondary"
        onClick={() => [...waiting].forEach((retry) => retry())}
      >
        {t('error.tryAgain')}
      </button>
    </div>
  )
}
