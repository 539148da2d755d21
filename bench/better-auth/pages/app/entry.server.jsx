// Renders to a string, as Countersign does. Remix's default is a stream, which is slower.
import { RemixServer } from '@remix-run/react'
import { renderToString } from 'react-dom/server'

/** @type {import('@remix-run/node').HandleDocumentRequestFunction} */
const handleRequest = (request, status, headers, remix) => {
  const page = renderToString(<RemixServer context={remix} url={request.url} />)
  headers.set('Content-Type', 'text/html; charset=utf-8')
  return new Response(`<!doctype html>${page}`, { status, headers })
}

export default handleRequest
