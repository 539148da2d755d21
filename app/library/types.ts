// The public types of `countersign`. A host has none of our dependencies, so they name none.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Config, FieldValues, UserFields } from '../base/config'
import type { Api } from './api-types'

export interface Options<Fields extends UserFields = UserFields> {
  /** Settings by the names that they have in `.env`. They win over it, and over the environment. */
  settings?: Record<string, string | number | boolean | readonly string[] | undefined>
  /** Your fields and hooks. The default is CONFIG_FILE, or else `countersign.config.js`. */
  config?: Config<Fields>
}

export interface Session<Fields extends UserFields = UserFields> {
  /** Tells the sessions of an account apart. It is no secret, and opens nothing. */
  id: string
  /** When the person signed in. */
  createdAt: Date
  user: { id: string; email: string; name: string | null; fields: FieldValues<Fields> }
  groups: string[]
}

export interface SessionRequirements {
  /** Wants a sign-in from the last ten minutes. */
  recent?: boolean
  /** Wants a member of this group, or of one of these. */
  group?: string | readonly string[]
}

export interface Token {
  /** Null for a service, which calls in its own name. */
  user: { id: string; email: string; name: string | null } | null
  clientId: string
  scopes: string[]
  /** Those that the account or the service has now. */
  groups: string[]
}

export interface TokenRequirements {
  /** Wants this scope, or all of these. */
  scope?: string | readonly string[]
  /** The URL of the API that the token must be for. By default, the request must be under that URL. */
  audience?: string
}

export interface FetchOptions {
  /** The IP address that the connection came from. Never take it from a header. */
  ip?: string
}

export interface Countersign<Fields extends UserFields = UserFields> {
  /** APP_URL, or its default. */
  readonly url: string
  /** Answers the requests under the path of APP_URL, and calls `next` for all others. */
  handler(request: IncomingMessage, response: ServerResponse, next?: () => void): void
  /** Does the same for a framework that speaks Fetch. Outside the path it answers 404. */
  fetch(request: Request, options?: FetchOptions): Promise<Response>
  /** Returns null if nobody is signed in, or if the session does not meet the requirements. */
  getSession(
    request: IncomingMessage | Request | Headers,
    requirements?: SessionRequirements,
  ): Promise<Session<Fields> | null>
  /** Checks the request's bearer token. Returns null if it is not valid, or does not meet the requirements. */
  getToken(
    request: IncomingMessage | Request,
    requirements?: TokenRequirements,
  ): Promise<Token | null>
  /**
   * Returns the path of the sign-in page, which then leads to `redirectTo`. With `recent`, a person
   * who is signed in is asked to confirm that it is them.
   */
  signInUrl(redirectTo?: string | URL | null, options?: { recent?: boolean }): string
  /** The calls of /api/v1, in this process and without a key. */
  api: Api<Fields>
  /** Lets the requests under way finish, drains the outbox and closes the database. */
  close(): Promise<void>
}
