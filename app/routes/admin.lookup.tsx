import type { LoaderFunctionArgs, SerializeFrom } from '@remix-run/node'
import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { viewTimeline, type Timeline } from '~/flows/admin/timeline/view'
import { requireAdmin, searchOf } from '~/http/admin/guards'
import { describe } from '~/http/words'
import { parseRecipient } from '~/input/admin/recipient'
import { withQuery } from '~/input/redirect'
import { Row, Section } from '~/ui/account'
import { SearchForm } from '~/ui/admin/forms'
import { AdminPage, Moment, Panel, StateBadge } from '~/ui/admin/page'
import { Verbatim } from '~/ui/card'
import { titled } from '~/ui/site'

export { notFound as action } from '~/http/guards'

export const meta = titled('Missing code')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<{ timeline?: Timeline; error?: string }> {
  await requireAdmin(args)
  const typed = searchOf(args, 'q')
  if (!typed) return {}
  const recipient = parseRecipient(typed)
  if (!recipient.ok) return { error: describe(recipient).text }
  return { timeline: await viewTimeline(args.context.app, recipient.value) }
}

function Story({
  recipient,
  account,
  advice,
  similar,
  limits,
  events,
}: SerializeFrom<Timeline>): ReactElement {
  return (
    <>
      <Panel title="What to do next">
        <p>
          <Verbatim>{recipient}</Verbatim>{' '}
          {account ? (
            <>
              has <Link to={`/admin/users/${encodeURIComponent(account.id)}`}>an account</Link>.{' '}
              <StateBadge state={account.state} />
            </>
          ) : (
            recipient.includes('@') && 'has no account.'
          )}
        </p>
        {advice.map((text) => (
          <p key={text}>{text}</p>
        ))}
        {similar.length > 0 && (
          <p className="admin-links">
            Similar addresses:{' '}
            {similar.map((q) => (
              <Link key={q} to={withQuery('/admin/lookup', { q })} translate="no">
                {q}
              </Link>
            ))}
          </p>
        )}
      </Panel>
      <Section title="Limits in force">
        {limits.length === 0 && <li className="row soft">None.</li>}
        {limits.map(({ text, until, advice }) => (
          <Row
            key={text}
            title={text}
            detail={
              <>
                Until <Moment at={until} />. {advice}
              </>
            }
          />
        ))}
      </Section>
      <Panel title="Timeline, newest first">
        {events.length === 0 ? (
          <p className="soft">Nothing is on record.</p>
        ) : (
          <ol className="admin-timeline">
            {events.map(({ at, text, detail, tone }, index) => (
              <li key={index} data-tone={tone}>
                <div className="spread">
                  <span className="row-title">{text}</span>
                  <span className="soft small">
                    <Moment at={at} />
                  </span>
                </div>
                {detail && <p className="soft small">{detail}</p>}
              </li>
            ))}
          </ol>
        )}
      </Panel>
    </>
  )
}

export default function Lookup(): ReactElement {
  const { timeline, error } = useLoaderData<typeof loader>()
  return (
    <AdminPage
      title="“I never got my code”"
      lead="See what happened to an address, with or without an account. Codes and links are never shown."
    >
      <SearchForm label="Email address or phone number" button="Look up" error={error} />
      {timeline && <Story {...timeline} />}
    </AdminPage>
  )
}
