import type { LoaderFunctionArgs } from '@remix-run/node'
import { Links, Meta, Outlet, Scripts, ScrollRestoration } from '@remix-run/react'
import { useContext, type ReactElement, type ReactNode } from 'react'
import { KeepFragment } from '~/ui/browser/keep-fragment'
import { ResumeNavigation } from '~/ui/browser/resume-navigation'
import { NonceContext } from '~/ui/nonce'
import { titled, type SiteFacts } from '~/ui/site'
import '~/ui/styles/base.css'
import '~/ui/styles/forms.css'
import '~/ui/styles/account.css'
import '~/ui/styles/inbox.css'

export { ErrorPage as ErrorBoundary } from '~/ui/error-page'

export const meta = titled('Something went wrong')

export function loader({ context: { app, inbox } }: LoaderFunctionArgs): SiteFacts {
  return {
    name: app.site.name,
    url: app.site.url,
    minPasswordLength: app.policy.passwords.minLength,
    passkeys: app.webauthn.available,
    phone: app.policy.smsCountries !== null,
    localInbox: inbox !== undefined,
  }
}

export function shouldRevalidate(): boolean {
  return false
}

export function Layout({ children }: { children: ReactNode }): ReactElement {
  const nonce = useContext(NonceContext)
  return (
    <html lang="en">
      <head>
        <meta charSet="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        {/* Overrides a proxy's no-referrer, under which forms are posted without their origin. */}
        <meta name="referrer" content="same-origin" />
        <meta name="color-scheme" content="light dark" />
        <link rel="icon" href="/favicon.svg" type="image/svg+xml" />
        <ResumeNavigation />
        <KeepFragment />
        <Meta />
        <Links />
      </head>
      <body>
        {children}
        <ScrollRestoration nonce={nonce} />
        <Scripts nonce={nonce} />
      </body>
    </html>
  )
}

export default function Root(): ReactElement {
  return <Outlet />
}
