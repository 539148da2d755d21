import type { Request } from 'express'

export function queryOf({ url }: Request): URLSearchParams {
  return new URLSearchParams(url.replace(/^[^?]*/, ''))
}

/** Returns the request's path and query without these parameters, spelled as a browser would. */
export function withoutParameters({ url }: Request, ...names: string[]): string {
  const { pathname, searchParams } = new URL(`http://localhost${url}`)
  for (const name of names) searchParams.delete(name)
  // "//host" would be another site.
  const path = pathname.replace(/^\/+/, '/')
  return searchParams.size > 0 ? `${path}?${searchParams.toString()}` : path
}
