import type { ReactElement } from 'react'
import { toHref } from '~/input/redirect'
import { AccountCard } from '~/ui/account'
import { titled, useSite, useTranslator } from '~/ui/site'

export { requireRecentAddress as loader } from '~/http/guards'

export const meta = titled('title.export')

export default function Export(): ReactElement {
  const t = useTranslator()
  const site = useSite()
  return (
    <AccountCard title={t('title.export')} lead={t('export.lead')}>
      <form method="post" action={toHref(site, '/account/export.json')} className="stack">
        <button className="button">{t('account.download')}</button>
      </form>
    </AccountCard>
  )
}
