import type { MetaFunction } from '@remix-run/node'
import { useRouteLoaderData, useSearchParams } from '@remix-run/react'
import { withQuery } from '~/input/redirect'

export interface SiteFacts {
  name: string
  url: string
  minPasswordLength: number
  passkeys: boolean
  phone: boolean
  localInbox: boolean
}

/** For an error page that is shown without the root loader having run. */
const UNKNOWN: SiteFacts = {
  name: '',
  url: '',
  minPasswordLength: 0,
  passkeys: false,
  phone: false,
  localInbox: false,
}

export function useSite(): SiteFacts {
  return useRouteLoaderData<SiteFacts>('root') ?? UNKNOWN
}

export function titled(title: string): MetaFunction {
  return ({ matches }) => {
    const site = matches[0]?.data as SiteFacts | undefined
    return [{ title: site ? `${title} · ${site.name}` : title }]
  }
}

/** Makes links to the other entry forms that keep the place to return to. */
export function useKeepRedirect(): (path: string, email?: string) => string {
  const [query] = useSearchParams()
  return (path, email) => withQuery(path, { email, redirectTo: query.get('redirectTo') })
}
