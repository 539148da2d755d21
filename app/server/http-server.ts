// Node's HTTP server, with limits and timeouts that suit a proxy in front.
import { once } from 'node:events'
import {
  createServer,
  STATUS_CODES,
  type RequestListener,
  type Server,
  type ServerOptions,
} from 'node:http'
import type { Duplex } from 'node:stream'
import { messageOf, OperatorError } from '~/base/errors'
import { SIZES } from '~/base/limits'
import { SECOND } from '~/base/time'
import type { Services } from '~/flows/services'
import type { Wired } from './wire'

const REQUEST_GRACE = 5 * SECOND
/**
 * The proxy must be the one to close an idle connection, or it may send a request into ours as it
 * closes. nginx waits 1 minute, Traefik 1.5, Caddy 2 and Google's load balancer 10.
 */
const KEEP_ALIVE = 620 * SECOND

/** Answers a request that Node could not parse, and that Express therefore never sees. */
function refuseUnparsed(code: string | undefined, socket: Duplex, app: Services): void {
  // Node reports the error again for each further chunk of the same request.
  if (socket.writableEnded) return
  if (!socket.writable) return void socket.destroy()
  const status =
    code === 'HPE_HEADER_OVERFLOW' ? 431 : code === 'ERR_HTTP_REQUEST_TIMEOUT' ? 408 : 400
  if (status === 431)
    app.log.warn(
      { status },
      `The address and cookies of this request are over the limit of ${SIZES.headersKB} kB. Other apps on the domain may set too many.`,
    )
  // With no header read, the language is the default one.
  const t = app.languages.translator()
  const body = status === 431 ? `${t('request.headersTooLarge', { count: SIZES.headersKB })}\n` : ''
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    'Content-Type: text/plain; charset=utf-8',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ]
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`)
  // Closing at once, with part of the request unread, would discard the answer too.
  setTimeout(() => socket.destroy(), SECOND).unref()
}

/** Listens at the host and port that these two settings give. */
export async function listen(
  listener: RequestListener,
  { app, settings }: Wired,
  hostSetting: 'HOST' | 'METRICS_HOST',
  portSetting: 'PORT' | 'METRICS_PORT',
  options: ServerOptions = {},
): Promise<Server> {
  const host = settings[hostSetting]
  const port = settings[portSetting]
  const server = createServer(
    {
      ...options,
      requestTimeout: 20 * SECOND,
      keepAliveTimeout: KEEP_ALIVE,
      maxHeaderSize: SIZES.headersKB * 1024,
    },
    listener,
  )
  server.on('clientError', ({ code }: NodeJS.ErrnoException, socket) =>
    refuseUnparsed(code, socket, app),
  )
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new OperatorError(
      `${hostSetting}, ${portSetting}: cannot listen on ${host}:${port} (${messageOf(error)}). Choose another, or stop what uses it.`,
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
