import { isRouteErrorResponse, Link, useLocation, useRouteError } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { FormReply } from '~/http/form-reply'
import type { MessageKey } from '~/i18n/translator'
import { journeyUrl } from '~/input/journey'
import { startOf } from '~/input/redirect'
import { DeadEnd, Page } from './card'
import { useSite, useTranslator } from './site'

export function errorTitle(error: unknown): MessageKey {
  const status = isRouteErrorResponse(error) ? error.status : 500
  if (status === 403) return 'error.forbiddenTitle'
  return status === 429 ? 'error.tooManyTitle' : 'title.error'
}

function Forbidden({ message }: { message?: string }): ReactElement {
  const t = useTranslator()
  const { pathname, search } = useLocation()
  const login = journeyUrl(useSite(), '/login', { redirectTo: pathname + search })
  return (
    <Page
      title={t('error.forbiddenTitle')}
      lead={message}
      footer={<Link to="/account">{t('link.toAccount')}</Link>}
      quiet
    >
      <Link to={login} className="button">
        {t('error.otherAccount')}
      </Link>
    </Page>
  )
}

export function ErrorPage(): ReactElement {
  const t = useTranslator()
  const start = startOf(useSite())
  const error = useRouteError()
  const response = isRouteErrorResponse(error) ? error : undefined
  const message = (response?.data as FormReply | null | undefined)?.message

  if (!message && (response?.status === 404 || response?.status === 405)) {
    const lead = t('error.notFound')
    return (
      <DeadEnd title={t('title.notFound')} lead={lead} to={start} label={t('common.toStart')} />
    )
  }
  if (response?.status === 403) return <Forbidden message={message} />
  return (
    <Page title={t(errorTitle(error))} lead={message ?? t('error.ourFault')} quiet>
      {/* An empty address is this page again, loaded afresh. */}
      <a href="" className="button">
        {t('error.tryAgain')}
      </a>
    </Page>
  )
}
