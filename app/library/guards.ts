// Tells a host who sent a request.
import type { IncomingMessage } from 'node:http'
import { findApiToken } from '~/flows/openid/api-tokens'
import { CONFIRM_PAGE } from '~/flows/rules/pages'
import { checkInGroup, checkSession, findBearer, isRecent } from '~/flows/session'
import { parseBearer } from '~/input/bearer'
import { parseRedirect, pathUnder, type Site } from '~/input/redirect'
import { sentUrl } from '~/server/mount'
import type { Running } from './running'
import type { Session, SessionRequirements, Token, TokenRequirements } from './types'

type AnyRequest = IncomingMessage | Request

/** Frameworks have their own classes of Fetch's types, so `instanceof` would miss some. */
function isFetchHeaders(value: object): value is Headers {
  return 'getSetCookie' in value && typeof value.getSetCookie === 'function'
}

function headerOf(from: AnyRequest | Headers, name: 'cookie' | 'authorization'): string {
  const headers = from && (isFetchHeaders(from) ? from : from.headers)
  if (typeof headers !== 'object')
    throw new TypeError("Countersign needs Node's request or a Fetch Request here.")
  return (isFetchHeaders(headers) ? headers.get(name) : headers[name]) ?? ''
}

/** A requirement that is misspelled, or whose variable is not set, must not let everybody in. */
function checkRequirements(requirements: object, names: string[]): void {
  const isWrong = ([name, value]: [string, unknown]) =>
    !names.includes(name) || (name !== 'recent' && (value === undefined || value === null))
  if (typeof requirements !== 'object' || Object.entries(requirements).some(isWrong))
    throw new TypeError(
      `Give the requirements as { ${names.join(', ')} }. Leave out one that has no value.`,
    )
}

export async function getSession(
  { app, cookies }: Running,
  request: AnyRequest | Headers,
  requirements: SessionRequirements = {},
): Promise<Session | null> {
  checkRequirements(requirements, ['recent', 'group'])
  const sent = cookies.read({ headers: { cookie: headerOf(request, 'cookie') } })
  const outcome = await checkSession(app, await findBearer(app, sent))
  if (!outcome.ok) return null
  const { session } = outcome
  const { recent, group } = requirements
  if (group !== undefined && checkInGroup(session, [group].flat())) return null
  if (recent && !isRecent(session)) return null
  const { id, createdAt, user, groups } = session
  return { id, createdAt, user, groups }
}

function withoutOrigin(url: string): string {
  return url.replace(/^https?:\/\/[^/]*/, '')
}

/**
 * Tells whether a request is for the API at this URL. Routers differ in whether they resolve `..`,
 * so the path must be under it both as it was sent and as it resolves.
 */
function isUnder(audience: string, request: AnyRequest, { origin }: Site): boolean {
  const api = new URL(audience)
  const sent = withoutOrigin(sentUrl(request as IncomingMessage))
  if (api.origin !== origin || !sent.startsWith('/')) return false
  return [sent, new URL(origin + sent).pathname].every(
    (path) => pathUnder(api.pathname.replace(/\/$/, ''), path) !== undefined,
  )
}

export async function getToken(
  { app }: Running,
  request: AnyRequest,
  requirements: TokenRequirements = {},
): Promise<Token | null> {
  checkRequirements(requirements, ['scope', 'audience'])
  const jwt = parseBearer(headerOf(request, 'authorization'))
  const token = jwt && (await findApiToken(app, jwt))
  if (!token) return null
  const { claims, holder } = token
  const { scope = [], audience } = requirements
  const isForUs =
    audience === undefined
      ? isUnder(claims.aud, request, app.site)
      : new URL(audience).href === new URL(claims.aud).href
  const scopes = claims.scope?.split(' ').filter(Boolean) ?? []
  if (!isForUs || ![scope].flat().every((wanted) => scopes.includes(wanted))) return null
  const { id, email, name, groups } = holder
  const user = claims.grant_id ? { id, email, name } : null
  return { user, clientId: claims.client_id, scopes, groups }
}

export function signInUrl(site: Site, to?: string | URL | null, { recent = false } = {}): string {
  const typed = String(to ?? '')
  // Behind a proxy, a Fetch request's URL has the origin at which the host listens.
  const redirectTo = [typed, withoutOrigin(typed)].find((href) => parseRedirect(href, site))
  const query = redirectTo ? `?${new URLSearchParams({ redirectTo })}` : ''
  return site.path + (recent ? CONFIRM_PAGE : '/login') + query
}
