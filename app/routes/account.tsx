import { Outlet } from '@remix-run/react'
import type { ReactElement } from 'react'
import { toHref } from '~/input/redirect'
import { Brand } from '~/ui/card'
import { useSite, useTranslator } from '~/ui/site'

/** The frame of the account pages. Each of them checks the session itself. */
export default function AccountFrame(): ReactElement {
  const t = useTranslator()
  const site = useSite()
  return (
    <>
      <header className="bar">
        <div className="spread">
          <Brand />
          <form method="post" action={toHref(site, '/logout')}>
            <button className="button button-secondary">{t('common.signOut')}</button>
          </form>
        </div>
      </header>
      <Outlet />
    </>
  )
}
