// Takes the requests of a framework that speaks Fetch. srvx turns each into one of Node's.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { isIP } from 'node:net'
import { inspect } from 'node:util'
import { fetchNodeHandler } from 'srvx/node'
import { OperatorError } from '~/base/errors'
import { isLoopback } from '~/base/hosts'
import { isOurs, serve } from './handler'
import { followPort, type Host, type Running } from './running'
import type { FetchOptions } from './types'

/** Throws unless we can tell visitors apart, as the rate limits must. */
function checkAddress({ app, settings, knowsProxies }: Running, ip?: string): void {
  if (ip !== undefined && !isIP(ip))
    throw new OperatorError('auth.fetch: `ip` must be one IP address, such as 192.0.2.1.')
  const isKnown = ip !== undefined || (knowsProxies && settings.TRUST_PROXY > 0)
  if (!isKnown && !isLoopback(new URL(app.site.url).hostname))
    throw new OperatorError(
      "auth.fetch needs the visitor's IP address. Pass that of the connection, as in auth.fetch(request, { ip }), or set TRUST_PROXY to the number of proxies in front that add to X-Forwarded-For.",
    )
}

export async function answerFetch(
  host: Host,
  request: Request,
  { ip }: FetchOptions = {},
): Promise<Response> {
  const url = new URL(request.url)
  if (isLoopback(url.hostname)) await followPort(host, Number(url.port) || undefined)
  if (!isOurs(host, url.pathname)) return new Response('Not found\n', { status: 404 })
  checkAddress(host.latest, ip)
  if (request.bodyUsed)
    throw new OperatorError(
      'Something has read the body of this request before Countersign. Call auth.fetch first, or pass it a clone.',
    )

  const listener = (incoming: IncomingMessage, outgoing: ServerResponse) => {
    Object.assign(incoming.socket, { remoteAddress: ip ?? '' })
    incoming.headers.host ??= url.host
    // Compressing is left to the host. Next.js would drop our Content-Encoding, and break the file.
    delete incoming.headers['accept-encoding']
    // srvx waits for this promise before it reads the answer, so a long one would never finish.
    serve(host, incoming, outgoing).catch((error: Error) => outgoing.destroy(error))
  }
  // Only the standard parts are passed on, since srvx would use a host's own socket if it found one.
  // It also prints the request if the body breaks off, which must not show a cookie or a link.
  const { method, headers, body, signal } = request
  const plain = { url: url.href, method, headers, body, signal, [inspect.custom]: () => 'Request' }
  return fetchNodeHandler(listener, plain as unknown as Request)
}
