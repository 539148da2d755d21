import type { LoaderFunctionArgs } from '@remix-run/node'
import { findInInbox } from '~/flows/codes/local-inbox'
import { notFound } from '~/http/guards'

/** A mail's HTML, for the inbox's frame. Mails have inline styles, so it has a policy of its own. */
export async function loader({ context, params }: LoaderFunctionArgs): Promise<Response> {
  const { app, visitor, inbox = notFound() } = context
  const message = (await findInInbox(app, visitor, inbox, params.id ?? '')) ?? notFound()
  return new Response(message.html.replace('<head>', '<head><base target="_blank">'), {
    headers: {
      'Content-Type': 'text/html; charset=utf-8',
      'Content-Security-Policy': `default-src 'none'; style-src 'unsafe-inline'; img-src ${app.site.origin}; frame-ancestors 'self'`,
    },
  })
}
