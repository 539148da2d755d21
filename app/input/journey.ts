// What travels with a person from the first page to the app, through pages, mails and grants.
import { toHref, withQuery, type Query, type Site } from './redirect'

export interface Journey {
  /**
   * The destination. An OpenID app's request is one, and so names the app. The question about an
   * outside identity that waits to be linked is one too, with the final destination inside it.
   */
  redirectTo: string | null
  email?: string
  /** Only where it must reach another browser. Within one, a cookie has it. */
  language?: string | null
}

/** A page of the journey. `own` has that page's own parameters. */
export function journeyUrl(
  site: Pick<Site, 'path'>,
  path: string,
  { email, redirectTo, language }: Journey,
  own: Query = {},
): string {
  const href = redirectTo && toHref(site, redirectTo)
  const query: object = { ...own, ...(email && { email }), redirectTo: href, language }
  return withQuery(path, query as Query)
}
