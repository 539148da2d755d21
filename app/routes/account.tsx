import { Outlet } from '@remix-run/react'
import type { ReactElement } from 'react'
import { Brand } from '~/ui/card'

/** The frame of the account pages. Each of them checks the session itself. */
export default function AccountFrame(): ReactElement {
  return (
    <>
      <header className="bar">
        <div className="spread">
          <Brand />
          <form method="post" action="/logout">
            <button className="button button-secondary">Sign out</button>
          </form>
        </div>
      </header>
      <Outlet />
    </>
  )
}
