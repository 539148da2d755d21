import type { MetaFunction } from '@remix-run/node'
import { createContext, useContext } from 'react'
import type { SiteFacts } from '~/http/site'
import type { MessageKey, Translator } from '~/i18n/translator'

/** The id of the element in which the server hands `SiteFacts` to the browser. */
export const SITE_FACTS_ID = 'site-facts'

interface Site {
  facts: SiteFacts
  t: Translator
}

export const SiteContext = createContext<Site | null>(null)

function useSiteContext(): Site {
  const site = useContext(SiteContext)
  if (!site) throw new Error('A page must be rendered inside SiteContext')
  return site
}

export function useSite(): SiteFacts {
  return useSiteContext().facts
}

export function useTranslator(): Translator {
  return useSiteContext().t
}

/** The root loader's data. A `meta` function can read that, but no React context. */
export interface Titles {
  appName: string
  titles: Record<string, string>
}

/** Takes the key of a `title.` message, or the title itself. */
export function titled(title: MessageKey | (string & {})): MetaFunction {
  return ({ matches }) => {
    const root = matches[0]?.data as Titles | undefined
    return root ? [{ title: `${root.titles[title] ?? title} · ${root.appName}` }] : []
  }
}

/** The title of the error page that stands in for a route. */
export const errorTitle: MetaFunction = (args) =>
  titled(
    (args.error as { status?: number } | null)?.status === 404 ? 'title.notFound' : 'title.error',
  )(args)
