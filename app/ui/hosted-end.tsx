import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { MessageKey } from '~/i18n/translator'
import { Page } from './card'
import { useTranslator } from './site'

interface AskingApp {
  clientName?: string
  returnUrl?: string
}

export function BackToApp({ clientName, returnUrl }: AskingApp): ReactElement | null {
  const t = useTranslator()
  if (!returnUrl) return null
  return (
    <Link to={returnUrl} reloadDocument className="button">
      {clientName ? t('api.backTo', { client: clientName }) : t('common.continue')}
    </Link>
  )
}

/** The last page of a verification that another app asked for. Only that app can start a new one. */
export function HostedEnd({
  title,
  approved,
  ...app
}: AskingApp & { title?: MessageKey; approved?: boolean }): ReactElement {
  const t = useTranslator()
  return (
    <Page
      clientName={app.clientName}
      title={t(title ?? (approved ? 'api.doneTitle' : 'onboarding.expiredTitle'))}
      lead={t(approved ? 'api.doneLead' : 'api.startAgain')}
      quiet
    >
      <BackToApp {...app} />
    </Page>
  )
}
