import { Link, NavLink, Outlet, useLoaderData, useLocation } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { Admin } from '~/flows/admin/access'
import { journeyUrl } from '~/input/journey'
import { Brand } from '~/ui/card'
import { errorTitle, useSite } from '~/ui/site'
import '~/ui/styles/admin.css'
import '~/ui/styles/admin-charts.css'
import '~/ui/styles/admin-tables.css'

export { requireAdmin as loader } from '~/http/admin/guards'
export { notFound as action } from '~/http/guards'
export { ErrorPage as ErrorBoundary } from '~/ui/error-page'

const PAGES = [
  ['/admin', 'Overview'],
  ['/admin/lookup', 'Missing code'],
  ['/admin/users', 'Users'],
  ['/admin/invitations', 'Invitations'],
  ['/admin/keys', 'API keys'],
  ['/admin/clients', 'OpenID clients'],
  ['/admin/apis', 'APIs'],
  ['/admin/outbox', 'Outbox'],
  ['/admin/audit', 'Audit log'],
] as const

/** Each page has its own title, so this one is the error page's. */
export const meta = errorTitle

/** Whether the last proof is still recent changes with time. */
export function shouldRevalidate(): boolean {
  return true
}

/** The frame of the console. Each of its pages checks the session itself. */
export default function AdminFrame(): ReactElement {
  const { email, recent } = useLoaderData<Admin>()
  const site = useSite()
  const { pathname, search } = useLocation()
  const hasForms = /^\/admin\/(users\/.|invitations|keys|clients)/i.test(pathname)
  return (
    <div className="admin" lang="en" dir="ltr">
      <header className="bar">
        <div className="spread">
          <Brand />
          <Link to="/account" className="small" translate="no">
            {email}
          </Link>
        </div>
      </header>
      <div className="admin-body">
        <nav className="admin-nav" aria-label="Console">
          {PAGES.map(([to, text]) => (
            <NavLink key={to} to={to} end={to === '/admin'}>
              {text}
            </NavLink>
          ))}
        </nav>
        <main>
          {hasForms && !recent && (
            <p className="note">
              Changes need a sign-in from the last ten minutes.{' '}
              <Link to={journeyUrl(site, '/account/confirm', { redirectTo: pathname + search })}>
                Confirm that it is you
              </Link>{' '}
              before you fill in a form.
            </p>
          )}
          <Outlet />
        </main>
      </div>
    </div>
  )
}
