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
 * A path on this site or a URL at an allowed origin. Anything else is dropped. One that is too
 * long loses its fragment, its query and its path in turn, so that it still leads to its app.
 */
export function parseRedirect(typed: string | null | undefined, site: Site): string | null {
  if (!typed || !/^(\/|https?:\/\/)/i.test(typed) || !URL.canParse(typed, site.url)) return null
  const url = new URL(typed, site.url)
  if (url.username || url.password) return null
  for (const part of ['hash', 'search', 'pathname'] as const)
    if (url.href.length > SIZES.redirect) url[part] = ''
  if (url.origin !== site.url) return site.redirectOrigins.includes(url.origin) ? url.href : null
  // "/.//host" resolves to the path "//host", which a browser reads as another site.
  const path = url.pathname + url.search + url.hash
  return path.startsWith('//') || hasTooManyParts(path) ? null : path
}

/** A path with those of the parameters that have a value. */
export function withQuery(path: string, query: Record<string, string | null | undefined>): string {
  const search = new URLSearchParams()
  for (const [name, value] of Object.entries(query)) if (value) search.set(name, value)
  const text = search.toString()
  return text ? `${path}?${text}` : path
}
