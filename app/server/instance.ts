// Starts all of Countersign except a port of its own. The server and the library both begin here.
import type { Express } from 'express'
import type { DestinationStream } from 'pino'
import { nameAllAccounts } from '~/accounts/usernames'
import type { Config } from '~/base/config'
import { limitsDomains } from '~/flows/rules/address-policy'
import { createExpressApp } from './app'
import { startBackground } from './background'
import { builtFrontEnd, type FrontEnd } from './express/front-end'
import { counter, type Counter } from './express/rate-limits'
import { close, listen } from './http-server'
import { createLogger } from './logger'
import type { Settings } from './settings'
import { wire, type Wired } from './wire'

export interface Instance extends Wired {
  express: Express
  /** Counts a host's own calls of the API by their `clientIp`. */
  countClient: Counter
  /** Sends what is due in the outbox, and stops the work in the background. */
  drain(): Promise<void>
  /** Drains, and closes the database. */
  stop(): Promise<void>
}

export interface InstanceOptions {
  log?: DestinationStream
  frontEnd?: FrontEnd
  config?: Config
}

type Step = () => Promise<void> | void

/** Runs each step once, the last one first. */
async function undo(steps: Step[]): Promise<void> {
  for (const step of steps.splice(0).reverse()) await step()
}

export async function startInstance(
  settings: Settings,
  options: InstanceOptions,
): Promise<Instance> {
  const log = createLogger(settings.LOG_LEVEL, options.log)
  const metrics = settings.METRICS_PORT ? (await import('./metrics')).createMetrics() : undefined
  const observe = metrics?.observe ?? (() => {})
  const wired = await wire(settings, log, { observe, config: options.config })
  const scrape = metrics?.watch(wired)
  for (const message of wired.themeWarnings) log.warn(message)

  const background: Step[] = []
  const connections: Step[] = [() => wired.app.db.close()]
  const drain = () => undo(background)
  const stop = () => drain().then(() => undo(connections))
  try {
    await nameAllAccounts(wired.app.db, limitsDomains(wired.app.policy))
    const shared = settings.REDIS_URL
      ? await (await import('./express/redis-limits')).connectRedis(settings.REDIS_URL, log)
      : undefined
    connections.push(() => shared?.close())
    const frontEnd = options.frontEnd ?? (await builtFrontEnd())
    const limits = { shared, onLimited: metrics?.limited }
    const express = await createExpressApp(wired, frontEnd, limits)
    if (scrape) {
      const server = await listen(scrape, wired, 'METRICS_HOST', 'METRICS_PORT')
      background.push(() => close(server))
    }
    background.push(startBackground(wired, observe))
    return { ...wired, express, countClient: counter(settings, limits, 'api-client'), drain, stop }
  } catch (error) {
    await stop()
    throw error
  }
}
