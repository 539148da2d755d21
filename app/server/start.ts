import { once } from 'node:events'
import { createServer, type RequestListener, type Server } from 'node:http'
import { destination as toFile, pino, type DestinationStream, type Logger } from 'pino'
import { messageOf, OperatorError } from '~/base/errors'
import { SECOND } from '~/base/time'
import { startBackground } from './background'
import { createExpressApp } from './express/app'
import { builtFrontEnd, type FrontEnd } from './express/front-end'
import { openSharedLimits } from './express/rate-limits'
import { parseSettings, type Environment } from './settings'
import { wire, type Wired } from './wire'

const REQUEST_GRACE = 5 * SECOND

export interface Running extends Wired {
  /** Finishes the requests under way, drains the outbox and closes the database. */
  stop(): Promise<void>
}

/** A full disk under the log loses lines; it must not take the server down too. */
function standardOutput(): DestinationStream {
  return toFile({ dest: 1, sync: true, maxLength: 1024 * 1024 }).on('error', () => {})
}

export function createLogger(level: string, destination = standardOutput()): Logger {
  const formatters = { level: (label: string) => ({ level: label }) }
  return pino(
    { level, formatters, base: undefined, timestamp: pino.stdTimeFunctions.isoTime },
    destination,
  )
}

async function listen(
  listener: RequestListener,
  host: string,
  port: number,
  settings: string,
): Promise<Server> {
  // Proxies keep idle connections for a minute, and must be the ones to close them.
  const server = createServer(
    { requestTimeout: 20 * SECOND, keepAliveTimeout: 65 * SECOND },
    listener,
  )
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new OperatorError(
      `${settings}: cannot listen on ${host}:${port} (${messageOf(error)}). Choose another, or stop what uses it.`,
    )
  })
  return server
}

async function close(server: Server): Promise<void> {
  const idle = setInterval(() => server.closeIdleConnections(), 50)
  const late = setTimeout(() => server.closeAllConnections(), REQUEST_GRACE)
  await once(server.close(), 'close')
  clearInterval(idle)
  clearTimeout(late)
}

export async function startServer(
  environment: Environment,
  options: { log?: DestinationStream; frontEnd?: FrontEnd } = {},
): Promise<Running> {
  const settings = parseSettings(environment)
  const log = createLogger(settings.LOG_LEVEL, options.log)
  const metrics = settings.METRICS_PORT ? (await import('./metrics')).createMetrics() : undefined
  const observe = metrics?.observe ?? (() => {})
  const wired = await wire(settings, log, observe)

  // Undone in reverse, whether by `stop` or by a start that fails halfway.
  const undo: (() => Promise<void> | void)[] = [() => wired.app.db.close()]
  const stop = async () => {
    for (const step of undo.splice(0).reverse()) await step()
  }
  try {
    const shared = await openSharedLimits(settings, log)
    undo.push(() => shared?.close())
    const frontEnd = options.frontEnd ?? (await builtFrontEnd())
    const express = await createExpressApp(wired, frontEnd, { shared, onLimited: metrics?.limited })
    const servers = [await listen(express, settings.HOST, settings.PORT, 'HOST, PORT')]
    undo.push(
      startBackground(wired, observe),
      async () => void (await Promise.all(servers.map(close))),
    )
    if (metrics && settings.METRICS_PORT) {
      const { METRICS_HOST, METRICS_PORT } = settings
      servers.push(
        await listen(
          metrics.listener(wired.app),
          METRICS_HOST,
          METRICS_PORT,
          'METRICS_HOST, METRICS_PORT',
        ),
      )
    }
  } catch (error) {
    await stop()
    throw error
  }
  return { ...wired, stop }
}
