import type { AppLoadContext, EntryContext, HandleErrorFunction } from '@remix-run/node'
import { isRouteErrorResponse, RemixServer } from '@remix-run/react'
import { renderToString } from 'react-dom/server'
import { isUnavailable } from '~/base/errors'
import { NonceContext } from '~/ui/nonce'

export default function handleRequest(
  request: Request,
  status: number,
  headers: Headers,
  remix: EntryContext,
  { nonce }: AppLoadContext,
): Response {
  const page = renderToString(
    <NonceContext.Provider value={nonce}>
      <RemixServer context={remix} url={request.url} />
    </NonceContext.Provider>,
  )
  headers.set('Content-Type', 'text/html; charset=utf-8')
  return new Response(`<!doctype html>${page}`, { status, headers })
}

export const handleError: HandleErrorFunction = (error, { context }) => {
  // Remix's own 4xx errors quote the URL, which may hold a link's token.
  if (isRouteErrorResponse(error)) return
  if (isUnavailable(error)) context.log().error(error.message)
  else context.log().error({ err: error }, 'A request failed')
}
