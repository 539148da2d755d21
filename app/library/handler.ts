// Takes the requests that a host hands us, as Node's own request and response.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { BlockList, isIPv6, type Socket } from 'node:net'
import { TLSSocket } from 'node:tls'
import { pathUnder } from '~/input/redirect'
import { announce } from '~/server/announce'
import { inboxLink, isDirectAndLocal } from '~/server/express/inbox-access'
import { answerUnder, sentUrl } from '~/server/mount'
import { followPort, type Host, type Running } from './running'

const BODY_WAS_READ =
  'Something has read the body of this request before Countersign. Move auth.handler above your body parsers, such as express.json() and express.urlencoded().'

const PRIVATE = new BlockList()
for (const [address, prefix] of Object.entries({
  '127.0.0.0': 8,
  '10.0.0.0': 8,
  '172.16.0.0': 12,
  '192.168.0.0': 16,
  '100.64.0.0': 10,
  '169.254.0.0': 16,
  '::1': 128,
  'fc00::': 7,
}))
  PRIVATE.addSubnet(address, prefix, isIPv6(address) ? 'ipv6' : 'ipv4')

/** A host may listen in public, or serve https itself. A Unix socket has no address and no port. */
function mayBeProxy(socket: Socket): boolean {
  const address = socket.remoteAddress ?? (socket.localPort ? '' : '::1')
  return !(socket instanceof TLSSocket) && PRIVATE.check(address, isIPv6(address) ? 'ipv6' : 'ipv4')
}

/** Answers in English. A page that has posted by script shows the message beside its form. */
function refuse(response: ServerResponse, status: number, message: string): void {
  const isByScript = response.req.method === 'POST' && /[?&]_data=/.test(response.req.url ?? '')
  response.writeHead(status, {
    'Content-Type': `${isByScript ? 'application/json' : 'text/plain'}; charset=utf-8`,
    'Cache-Control': 'no-store',
    ...(isByScript && { 'X-Remix-Response': 'yes' }),
  })
  response.end(isByScript ? JSON.stringify({ message }) : `${message}\n`)
}

/** Express changes both objects. A host's listeners, such as its log, must find them as they were. */
function restoreAtFinish(request: IncomingMessage, response: ServerResponse): void {
  const { url, baseUrl } = request as IncomingMessage & { baseUrl?: string }
  const [ofRequest, ofResponse] = [request, response].map(Object.getPrototypeOf) as object[]
  response.prependOnceListener('finish', () => {
    Object.setPrototypeOf(Object.assign(request, { url, baseUrl }), ofRequest ?? null)
    Object.setPrototypeOf(response, ofResponse ?? null)
  })
}

/** Tells a developer, once, what the browser cannot. */
function printHints(running: Running, request: IncomingMessage): void {
  const { app, inbox, hasUrl, hints } = running
  function print(about: string, line: () => string): void {
    if (!hints.has(about)) announce(running, [line()])
    hints.add(about)
  }
  if (inbox && !isDirectAndLocal(request))
    print('inbox', () => `To read the local inbox in your browser, open ${inboxLink(app)}`)
  // A container or a tunnel may forward another port.
  const port = !hasUrl && /:\d+$/.exec(request.headers.host ?? '')?.[0]
  if (port && !app.site.origin.endsWith(port))
    print('port', () => `For forms to work at that port, set APP_URL=http://localhost${port}/auth`)
}

function answer(running: Running, request: IncomingMessage, response: ServerResponse): void {
  const { app, express, knowsProxies } = running
  if (request.readableDidRead || request.readableEnded) {
    app.log.error(BODY_WAS_READ)
    return refuse(response, 500, BODY_WAS_READ)
  }
  if (!knowsProxies && !mayBeProxy(request.socket)) delete request.headers['x-forwarded-for']
  printHints(running, request)
  // A host's CORS middleware would let other sites read our pages, and the local inbox.
  response.removeHeader('Access-Control-Allow-Origin')
  restoreAtFinish(request, response)
  answerUnder(app.site.path, express, request, response)
}

/** Answers a request under our path. It waits while a new instance starts. */
export async function serve(
  host: Host,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (!(await host.settled())) return refuse(response, 503, 'Sign-in is not running.')
  if (response.destroyed) return
  await host.use((running) => {
    const ended = new Promise((done) => response.once('finish', done).once('close', done))
    answer(running, request, response)
    return ended
  })
}

export function isOurs(host: Host, url: string): boolean {
  return pathUnder(host.latest.app.site.path, url) !== undefined
}

export function handle(
  host: Host,
  request: IncomingMessage,
  response: ServerResponse,
  next = (): void => refuse(response, 404, 'Not found'),
): void {
  const moving = host.latest.guessesPort && followPort(host, request.socket.localPort)
  if (moving) void moving.then(() => handle(host, request, response, next))
  else if (!isOurs(host, sentUrl(request))) next()
  else
    serve(host, request, response).catch((err: unknown) => {
      host.latest.app.log.error({ err }, 'A request failed')
      response.destroy()
    })
}
