import type { ReactElement } from 'react'
import { AccountCard } from '~/ui/account'
import { titled, useTranslator } from '~/ui/site'

export { requireRecentAddress as loader } from '~/http/guards'

export const meta = titled('title.export')

export default function Export(): ReactElement {
  const t = useTranslator()
  return (
    <AccountCard title={t('title.export')} lead={t('export.lead')}>
      <form method="post" action="/account/export.json" className="stack">
        <button className="button">{t('account.download')}</button>
      </form>
    </AccountCard>
  )
}
