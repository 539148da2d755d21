// The ids and URIs of OpenID Connect clients.
import { isLoopback } from '~/base/hosts'

export const AUTHORIZATION_PATH = '/oidc/auth'
export const END_SESSION_PATH = '/oidc/logout'

/** Those of OpenID itself, offered here or not. No API can have one. */
export const OPENID_SCOPES = [
  'openid',
  'offline_access',
  'email',
  'profile',
  'groups',
  'address',
  'phone',
]

export const CLIENT_ID_RULE = 'up to 100 ASCII letters, digits, dots, dashes and underscores'

/** A browser would run or open these itself. */
const UNSAFE_SCHEME = /^(javascript|vbscript|data|blob|file|about|ftp|wss?|mailto):$/
const LOOPBACK_PORT = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost))(?::\d{1,5})?(?=[/?]|$)/

export function isClientId(text: string): boolean {
  return /^\w[\w.-]{0,99}$/.test(text)
}

export function isWebUri(uri: string): boolean {
  return /^https?:/i.test(uri)
}

/** Why a client cannot register this URI, if it cannot. */
export function findUriProblem(uri: string): string | undefined {
  if (uri.length > 2000) return 'is longer than 2000 characters'
  if (/[^!-~]/.test(uri)) return 'has a space or a character outside ASCII, which must be encoded'
  if (!/^(https?:\/\/|(?!https?:)[a-z][a-z\d+.-]*:\/)/i.test(uri) || !URL.canParse(uri))
    return 'is not a whole URL, such as https://app.example.com/callback'
  const { protocol, username, password } = new URL(uri)
  if (UNSAFE_SCHEME.test(protocol)) return `has the scheme ${protocol}, which no app can use`
  if (uri.includes('*')) return 'has a *, but URIs are matched exactly'
  if (uri.includes('#')) return 'has a fragment'
  if (username || password) return 'has a user name or password'
  return undefined
}

/** The same, where a native app's scheme will not do. */
export function findWebUriProblem(uri: string): string | undefined {
  return findUriProblem(uri) ?? (isWebUri(uri) ? undefined : 'must start with https:// or http://')
}

/** Any program on the device can receive what is sent to such a URI. */
export function isOnDevice(uri: string): boolean {
  return !isWebUri(uri) || isLoopback(new URL(uri).hostname)
}

export function isScope(text: string): boolean {
  return /^[!#-+\--[\]-~]{1,100}$/.test(text)
}

/** Programs disagree on whether a site's URL ends in a slash. */
export function spellingsOf(url: string): string[] {
  const bare = url.replace(/\/$/, '')
  return [bare, `${bare}/`]
}

/** A scheme of its own, plain http on this machine, or https anywhere else (RFC 8252). */
export function suitsNativeApp(uri: string): boolean {
  const { protocol, hostname } = new URL(uri)
  const isLocal = ['127.0.0.1', '[::1]', 'localhost'].includes(hostname)
  return !isWebUri(uri) || isLocal === (protocol === 'http:')
}

/**
 * A native app listens on whichever loopback port is free. A web app in development is a public
 * client too, so `localhost` keeps its port if it was registered with one.
 */
export function isRegisteredUri(
  registered: readonly string[],
  uri: string,
  isPublic: boolean,
): boolean {
  if (registered.includes(uri)) return true
  if (!isPublic || !LOOPBACK_PORT.test(uri) || !URL.canParse(uri)) return false
  const withoutPort = (one: string) => one.replace(LOOPBACK_PORT, '$1')
  return registered.some(
    (one) => !one.startsWith('http://localhost:') && withoutPort(one) === withoutPort(uri),
  )
}

/** As a browser names it, also for a scheme such as capacitor://. */
export function originOf(uri: string): string {
  const { protocol, host } = new URL(uri)
  return `${protocol}//${host}`
}

/** The parameters of the authorization request that a sign-in returns to, if it returns to one. */
export function authorizationIn(redirectTo: string | null): URLSearchParams | undefined {
  const start = `${AUTHORIZATION_PATH}?`
  return redirectTo?.startsWith(start)
    ? new URLSearchParams(redirectTo.slice(start.length))
    : undefined
}
