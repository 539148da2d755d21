import type { LoaderFunctionArgs } from '@remix-run/node'
import type { ReactElement } from 'react'
import { requireRecentAddress } from '~/http/guards'
import { AccountCard } from '~/ui/account'
import { titled, useTranslator } from '~/ui/site'

export const meta = titled('title.export')

export function loader(args: LoaderFunctionArgs): Promise<{ email: string }> {
  return requireRecentAddress(args)
}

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
