import type { LoaderFunctionArgs, MetaFunction } from '@remix-run/node'
import {
  Links,
  Meta,
  Outlet,
  Scripts,
  ScrollRestoration,
  useRouteError,
  type ShouldRevalidateFunctionArgs,
} from '@remix-run/react'
import { useContext, type ReactElement, type ReactNode } from 'react'
import { toHref } from '~/input/redirect'
import { ConnectionAlert } from '~/ui/browser/connection'
import { KeepFragment } from '~/ui/browser/keep-fragment'
import { rememberNextPage, ResumeNavigation } from '~/ui/browser/resume-navigation'
import type { CarriedOver } from '~/ui/carried-over'
import { errorTitle } from '~/ui/error-page'
import { TypedAddressProvider } from '~/ui/journey'
import { NonceContext } from '~/ui/nonce'
import { SITE_FACTS_ID, useSite, useTranslator, type Titles } from '~/ui/site'
import { SiteFooter } from '~/ui/site-footer'
import '~/ui/styles/base.css'
import '~/ui/styles/forms.css'
import '~/ui/styles/account.css'
import '~/ui/styles/inbox.css'

export { ErrorPage as ErrorBoundary } from '~/ui/error-page'

/** For a page that names no title. That of the error page is in the layout. */
export const meta: MetaFunction<typeof loader> = ({ data, error }) =>
  data && !error ? [{ title: data.appName }] : []

export function loader({ context }: LoaderFunctionArgs): Titles & CarriedOver {
  const { app, visitor, waitingForm } = context
  const titles = app.languages.titles(visitor.t.language)
  return { appName: app.site.name, titles, result: context.takeResult(), waitingForm }
}

export function shouldRevalidate({ currentUrl, nextUrl }: ShouldRevalidateFunctionArgs): boolean {
  rememberNextPage(nextUrl)
  return [currentUrl, nextUrl].some((url) => url.searchParams.get('done'))
}

export function Layout({ children }: { children: ReactNode }): ReactElement {
  const nonce = useContext(NonceContext)
  const site = useSite()
  const t = useTranslator()
  const error = useRouteError()
  return (
    <html lang={site.language} dir={site.direction}>
      <head>
        <meta charSet="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        {/* Overrides a proxy's no-referrer, under which forms are posted without their origin. */}
        <meta name="referrer" content="same-origin" />
        <meta name="color-scheme" content="light dark" />
        <link rel="icon" href={toHref(site, site.theme.favicon ?? '/favicon.svg')} />
        <ResumeNavigation />
        <KeepFragment />
        {!!error && <title>{`${t(errorTitle(error))} · ${site.name}`}</title>}
        <Meta />
        <Links />
        <link rel="modulepreload" href={toHref(site, site.messagesPath)} />
        {/* Centred text would shift if half of it were painted. The facts follow the page. */}
        <link rel="expect" href={`#${SITE_FACTS_ID}`} blocking="render" />
      </head>
      <body>
        {/* Here they also follow the styles that Vite adds to the head under `npm run dev`. */}
        {site.theme.stylesheets.map((path) => (
          <link key={path} rel="stylesheet" href={toHref(site, path)} />
        ))}
        <ConnectionAlert />
        <TypedAddressProvider>
          {children}
          <SiteFooter />
        </TypedAddressProvider>
        <script
          id={SITE_FACTS_ID}
          type="application/json"
          dangerouslySetInnerHTML={{ __html: JSON.stringify(site).replaceAll('<', '\\u003c') }}
        />
        <ScrollRestoration nonce={nonce} />
        <Scripts nonce={nonce} />
      </body>
    </html>
  )
}

export default function Root(): ReactElement {
  return <Outlet />
}
