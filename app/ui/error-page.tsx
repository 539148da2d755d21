import { isRouteErrorResponse, useRouteError } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { FormReply } from '~/http/form-reply'
import { DeadEnd, Page } from './card'
import { useTranslator } from './site'

export function ErrorPage(): ReactElement {
  const t = useTranslator()
  const error = useRouteError()
  const response = isRouteErrorResponse(error) ? error : undefined
  const message = (response?.data as FormReply | null | undefined)?.message

  if (!message && (response?.status === 404 || response?.status === 405)) {
    const lead = t('error.notFound')
    return <DeadEnd title={t('title.notFound')} lead={lead} to="/" label={t('common.toStart')} />
  }
  return (
    <Page
      title={response?.status === 429 ? t('error.tooManyTitle') : t('title.error')}
      lead={message ?? t('error.ourFault')}
      quiet
    >
      {/* An empty address is this page again, loaded afresh. */}
      <a href="" className="button">
        {t('error.tryAgain')}
      </a>
    </Page>
  )
}
