// In the code, a destination that is a path is one of ours: `/account` means APP_URL + `/account`.
// Any other is a whole URL, also a page of the host app on our origin. In an `href`, a `Location`
// or a `redirectTo` parameter, a path starts at the origin. `toHref` and `fromHref` convert.
import { SIZES } from '~/base/limits'

export interface Site {
  /** APP_URL, which is `origin` and then `path`. */
  url: string
  origin: string
  /** All of our URLs are under this, such as `/auth`. It is empty at the root. */
  path: string
  /** Other origins that a sign-in may return to. */
  redirectOrigins: string[]
}

/** Returns what follows `base` in a path with its query, or nothing if it is not under `base`. */
export function pathUnder(base: string, path: string): string | undefined {
  if (!base) return path
  if (!path.startsWith(base)) return undefined
  const rest = path.slice(base.length)
  if (rest.startsWith('/')) return rest
  return /^($|[?#])/.test(rest) ? `/${rest}` : undefined
}

/** Spells a destination for a browser: `/account` becomes `/auth/account`. */
export function toHref({ path }: Pick<Site, 'path'>, destination: string): string {
  return destination.startsWith('/') ? path + destination : destination
}

/** The reverse of `toHref`. It checks nothing, so use `parseRedirect` for a place to go to. */
export function fromHref({ origin, path }: Pick<Site, 'origin' | 'path'>, href: string): string {
  return href.startsWith('/') ? (pathUnder(path, href) ?? origin + href) : href
}

/** Returns the path of our page at a URL, without its query, or nothing if the page is not ours. */
export function ownPathOf(site: Site, { origin, pathname }: URL): string | undefined {
  return origin === site.origin ? pathUnder(site.path, pathname) : undefined
}

/** Returns where the logo leads: to the root of our origin, which under a path is the host app's. */
export function startOf(site: Pick<Site, 'origin' | 'path'>): string {
  return fromHref(site, '/')
}

/**
 * Whether a path with its query has more slashes or parameters than we accept. Remix's router takes
 * quadratic time for a run of slashes, and a URL parser reads a backslash as one.
 */
export function hasTooManyParts(url: string): boolean {
  const [path = ''] = url.split('?', 1)
  const most = SIZES.urlParts
  return path.split(/[/\\]/, most + 2).length > most + 1 || url.split('&', most + 1).length > most
}

/**
 * Reads an href as a destination on our origin or an allowed one. Anything else is dropped. One that
 * is too long loses its fragment, its query and its path in turn, so that it still leads to its app.
 */
export function parseRedirect(typed: string | null | undefined, site: Site): string | null {
  if (!typed || !/^(\/|https?:\/\/)/i.test(typed) || !URL.canParse(typed, site.url)) return null
  const url = new URL(typed, site.url)
  if (url.username || url.password) return null
  for (const part of ['hash', 'search', 'pathname'] as const)
    if (url.href.length > SIZES.redirect) url[part] = ''
  if (url.origin !== site.origin) return site.redirectOrigins.includes(url.origin) ? url.href : null
  const href = url.pathname + url.search + url.hash
  // "/.//host" and "/auth//host" both leave "//host", which a browser reads as another site.
  const path = pathUnder(site.path, href) ?? href
  return path.startsWith('//') || hasTooManyParts(path) ? null : fromHref(site, href)
}

/** Only `journeyUrl` writes a destination into a URL, since it needs converting. */
export type Query = Record<string, string | null | undefined> & { redirectTo?: never }

/** A path with those of the parameters that have a value. */
export function withQuery(path: string, query: Query): string {
  const search = new URLSearchParams()
  for (const [name, value] of Object.entries(query)) if (value) search.set(name, value)
  const text = search.toString()
  return text ? `${path}${path.includes('?') ? '&' : '?'}${text}` : path
}
