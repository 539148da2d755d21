// Who is at the browser, for the library's hooks to ask.
import type { IncomingMessage } from 'node:http'
import type { Decision } from '~/flows/openid/authorize'
import type { Visitor } from '~/flows/services'
import type { Session } from '~/flows/session'

/** The library finds its session by this cookie. No browser ever gets it: see `adapter.ts`. */
export const SESSION_COOKIE = 'oidc_session'

export interface Visit {
  visitor: Visitor
  session?: Session
  /** Set once an authorization request has been judged. */
  decision?: Decision
}

export const visits = new WeakMap<IncomingMessage, Visit>()
