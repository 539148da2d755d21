import { isRouteErrorResponse, useRouteError } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { FormReply } from '~/http/form-reply'
import { DeadEnd, Page } from './card'

export function ErrorPage(): ReactElement {
  const error = useRouteError()
  const response = isRouteErrorResponse(error) ? error : undefined
  const message = (response?.data as FormReply | null | undefined)?.message

  if (!message && (response?.status === 404 || response?.status === 405)) {
    const lead =
      'There is nothing at this address. If it came from an email, it may have been cut off.'
    return <DeadEnd title="Page not found" lead={lead} to="/" label="Go to the start" />
  }
  return (
    <Page
      title={response?.status === 429 ? 'Too many requests' : 'Something went wrong'}
      lead={
        message ?? 'The fault is on our side, or the connection was lost. Try again in a moment.'
      }
      quiet
    >
      {/* An empty address is this page again, loaded afresh. */}
      <a href="" className="button">
        Try again
      </a>
    </Page>
  )
}
