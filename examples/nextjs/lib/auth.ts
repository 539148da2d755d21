import { createCountersign, type Countersign } from 'countersign'
import { headers } from 'next/headers'

let starting: Promise<Countersign> | undefined

/** Starts at the first request, since `next build` imports this file without your settings. */
export function getAuth() {
  starting ??= createCountersign().catch((error) => {
    starting = undefined
    throw error
  })
  return starting
}

export async function getSession() {
  // `headers()` comes first: it tells `next build` not to render the page ahead of time.
  const sent = await headers()
  return (await getAuth()).getSession(sent)
}
