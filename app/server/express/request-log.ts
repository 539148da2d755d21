import type { RequestHandler } from 'express'
import type { Logger } from 'pino'
import { newId } from '~/base/tokens'
import { clientIp } from './client-ip'
import { localsOf } from './locals'

/** These paths are requested often, so they are logged at the debug level unless they fail. */
const ROUTINE =
  /^\/(healthz|livez|api\/session|auth\/forward|assets\/|messages\/|theme\/|dev\/inbox\.json|(verify|check)\/\*\/status)/

/** Keeps the words of a path and nothing else, so that no spelling of a link gets its token logged. */
function loggable(path: string): string {
  const words = path.split('/', 6).map((part) => (/^[a-z.-]{0,20}$/.test(part) ? part : '*'))
  return words.join('/').replace(/(?<=\/link\/).*/, '*')
}

export function logRequests(log: Logger): RequestHandler {
  return (request, response, next) => {
    const started = performance.now()
    const path = loggable(request.path)
    const requestId = newId()
    response.setHeader('X-Request-Id', requestId)
    localsOf(response).log = () => log.child({ requestId })

    // It goes first, since a host gets its own request back at this event.
    response.prependListener('finish', () => {
      const status = response.statusCode
      const routine = status < 500 && (localsOf(response).limited === true || ROUTINE.test(path))
      const level = routine ? 'debug' : 'info'
      if (!log.isLevelEnabled(level)) return
      const ms = Math.round(performance.now() - started)
      log[level](
        { requestId, method: request.method, path, status, ms, ip: clientIp(request) },
        'request',
      )
    })
    next()
  }
}
