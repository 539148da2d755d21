import type { RequestListener } from 'node:http'
import type { DestinationStream } from 'pino'
import { nameAllAccounts } from '~/accounts/usernames'
import { limitsDomains } from '~/flows/rules/address-policy'
import { pathUnder } from '~/input/redirect'
import { createExpressApp } from './app'
import { startBackground } from './background'
import { builtFrontEnd, type FrontEnd } from './express/front-end'
import { withExpressPrototypes } from './express/prototypes'
import { close, listen } from './http-server'
import { createLogger } from './logger'
import { answerUnder, sentUrl } from './mount'
import { parseSettings, type Environment } from './settings'
import { wire, type Wired } from './wire'

export interface Running extends Wired {
  /** Finishes the requests under way, drains the outbox and closes the database. */
  stop(): Promise<void>
}

export async function startServer(
  environment: Environment,
  options: { log?: DestinationStream; frontEnd?: FrontEnd } = {},
): Promise<Running> {
  const settings = parseSettings(environment)
  const log = createLogger(settings.LOG_LEVEL, options.log)
  const metrics = settings.METRICS_PORT ? (await import('./metrics')).createMetrics() : undefined
  const observe = metrics?.observe ?? (() => {})
  const wired = await wire(settings, log, { observe })
  const scrape = metrics?.watch(wired)
  for (const message of wired.themeWarnings) log.warn(message)

  // Undone in reverse, whether by `stop` or by a start that fails halfway.
  const undo: (() => Promise<void> | void)[] = [() => wired.app.db.close()]
  const stop = async () => {
    for (const step of undo.splice(0).reverse()) await step()
  }
  try {
    await nameAllAccounts(wired.app.db, limitsDomains(wired.app.policy))
    const shared = settings.REDIS_URL
      ? await (await import('./express/redis-limits')).connectRedis(settings.REDIS_URL, log)
      : undefined
    undo.push(() => shared?.close())
    const frontEnd = options.frontEnd ?? (await builtFrontEnd())
    const express = await createExpressApp(wired, frontEnd, { shared, onLimited: metrics?.limited })
    const { path } = wired.app.site
    const listener: RequestListener = (request, response) => {
      if (pathUnder(path, sentUrl(request)) === undefined) response.writeHead(404).end()
      else answerUnder(path, express, request, response)
    }
    const servers = [await listen(listener, wired, 'HOST', 'PORT', withExpressPrototypes(express))]
    undo.push(
      startBackground(wired, observe),
      async () => void (await Promise.all(servers.map(close))),
    )
    if (scrape) servers.push(await listen(scrape, wired, 'METRICS_HOST', 'METRICS_PORT'))
  } catch (error) {
    await stop()
    throw error
  }
  return { ...wired, stop }
}
