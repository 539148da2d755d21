import type { LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import { SECOND } from '~/base/time'
import { listInbox, listSamples, type OutgoingMessage } from '~/flows/codes/local-inbox'
import { notFound, queryOf } from '~/http/guards'
import { toHref, withQuery } from '~/input/redirect'
import { When } from '~/ui/account'
import { usePolled } from '~/ui/hooks'
import { titled, useSite } from '~/ui/site'

const LISTED = 50

export const meta = titled('Local inbox')

export function loader(args: LoaderFunctionArgs): Promise<OutgoingMessage[]> | OutgoingMessage[] {
  const { app, visitor, inbox = notFound() } = args.context
  return queryOf(args, 'show') ? listSamples(app, visitor) : listInbox(inbox, undefined, LISTED)
}

/** A developer's tool, so it stays in English. The templates follow the language picker. */
export default function Inbox(): ReactElement {
  const site = useSite()
  const [query] = useSearchParams()
  const show = query.get('show')
  const loaded = useLoaderData<typeof loader>()
  const messages = usePolled(`/dev/inbox.json?limit=${LISTED}`, loaded, () =>
    show ? null : SECOND,
  )
  const open = messages.find(({ id }) => id === query.get('id')) ?? messages[0]

  return (
    <main className="inbox" lang="en" dir="ltr">
      <div className="inbox-head spread">
        <div>
          <h1>{show ? 'Templates' : 'Local inbox'}</h1>
          <p className="soft">
            {show
              ? 'Every kind of message, with sample values.'
              : 'No mail provider is set, so every message arrives here.'}
          </p>
        </div>
        <Link to={show ? '/dev/inbox' : '?show=templates'}>
          {show ? 'Back to the inbox' : 'Preview all templates'}
        </Link>
      </div>
      {open ? (
        <>
          <ul className="rows inbox-list">
            {messages.map(({ id, subject, to, createdAt }) => (
              <li key={id}>
                <Link
                  to={withQuery('/dev/inbox', { show, id })}
                  aria-current={id === open.id || undefined}
                  preventScrollReset
                >
                  <div className="row-title" dir="auto">
                    {subject}
                  </div>
                  <div className="soft small">
                    {to}{' '}
                    {!show && (
                      <>
                        · <When at={createdAt} />
                      </>
                    )}
                  </div>
                </Link>
              </li>
            ))}
          </ul>
          <article className="rows inbox-message">
            <div className="row">
              <div className="row-text">
                <h2 dir="auto">{open.subject}</h2>
                <div className="soft small">
                  {show ? 'Template' : 'To'} {open.to}
                </div>
              </div>
            </div>
            {open.html && (
              <iframe
                key={open.id}
                title="The message as HTML"
                src={toHref(site, `/dev/inbox/${open.id}`)}
              />
            )}
            <details open={!open.html}>
              <summary>Plain text</summary>
              <pre translate="no">{open.text}</pre>
            </details>
          </article>
        </>
      ) : (
        <p className="inbox-head card centered soft">
          <span>
            Nothing yet.{' '}
            <Link to="/signup" reloadDocument target="_blank" rel="noreferrer">
              Sign up
            </Link>
            , and the email will appear here by itself.
          </span>
        </p>
      )}
    </main>
  )
}
