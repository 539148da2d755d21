// Node's HTTP server, with limits and timeouts that suit a proxy in front.
import { once } from 'node:events'
import { createServer, STATUS_CODES, type RequestListener, type Server } from 'node:http'
import type { Duplex } from 'node:stream'
import type { Logger } from 'pino'
import { messageOf, OperatorError } from '~/base/errors'
import { SECOND } from '~/base/time'

const REQUEST_GRACE = 5 * SECOND
/** Room for the longest return URL, percent-encoded, and for other apps' cookies on the domain. */
const MAX_HEADER_KB = 64
/**
 * The proxy must be the one to close an idle connection, or it may send a request into ours as it
 * closes. nginx waits 1 minute, Traefik 1.5, Caddy 2 and Google's load balancer 10.
 */
const KEEP_ALIVE = 620 * SECOND

const TOO_LARGE = `The address and cookies of this request are over the limit of ${MAX_HEADER_KB} kB.`

/** Answers a request that Node could not parse, and that Express therefore never sees. */
function refuseUnparsed(code: string | undefined, socket: Duplex, log: Logger): void {
  // Node reports the error again for each further chunk of the same request.
  if (socket.writableEnded) return
  if (!socket.writable) return void socket.destroy()
  const status =
    code === 'HPE_HEADER_OVERFLOW' ? 431 : code === 'ERR_HTTP_REQUEST_TIMEOUT' ? 408 : 400
  if (status === 431)
    log.warn({ status }, `${TOO_LARGE} Other apps on the domain may set too many.`)
  const body = status === 431 ? `${TOO_LARGE} Clear this site's cookies and try again.\n` : ''
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    'Content-Type: text/plain',
    `Content-Length: ${body.length}`,
  ]
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`)
  // Closing at once, with part of the request unread, would discard the answer too.
  setTimeout(() => socket.destroy(), SECOND).unref()
}

/** `settings` names the settings that chose the host and port. */
export async function listen(
  listener: RequestListener,
  { host, port, settings }: { host: string; port: number; settings: string },
  log: Logger,
): Promise<Server> {
  const server = createServer(
    {
      requestTimeout: 20 * SECOND,
      keepAliveTimeout: KEEP_ALIVE,
      maxHeaderSize: MAX_HEADER_KB * 1024,
    },
    listener,
  )
  server.on('clientError', ({ code }: NodeJS.ErrnoException, socket) =>
    refuseUnparsed(code, socket, log),
  )
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new OperatorError(
      `${settings}: cannot listen on ${host}:${port} (${messageOf(error)}). Choose another, or stop what uses it.`,
    )
  })
  return server
}

/** Gives the requests under way a few seconds to finish. */
export async function close(server: Server): Promise<void> {
  const idle = setInterval(() => server.closeIdleConnections(), 50)
  const late = setTimeout(() => server.closeAllConnections(), REQUEST_GRACE)
  await once(server.close(), 'close')
  clearInterval(idle)
  clearTimeout(late)
}
