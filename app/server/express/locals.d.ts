// Declares what our middleware stores in `response.locals` for later steps of the same request.
import type { Logger } from 'pino'

declare module 'express-serve-static-core' {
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
}
