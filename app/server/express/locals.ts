// Holds what our middleware stores for later steps of the same request. Express's `response.locals`
// belongs to a host app, which may use the same names.
import type { ServerResponse } from 'node:http'
import type { Logger } from 'pino'

interface Locals {
  /** True if a rate limit refused the request. */
  limited?: boolean
  nonce: string
  cookieCameBack: boolean
  form?: URLSearchParams
  /** The body as it was sent. Only a route that declares what it accepts gets it. */
  body?: Uint8Array<ArrayBuffer>
  page?: string
  /** Set when a loader or an action has failed because the database is not available. */
  outage?: Error
  /** Returns the log, with this request's id on every line. */
  log(): Logger
}

const OURS = Symbol('locals')

export function localsOf(response: ServerResponse & { [OURS]?: object }): Locals {
  return (response[OURS] ??= {}) as Locals
}
