import type { LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import { viewOutbox, type OutboxItem } from '~/flows/admin/outbox'
import type { ListPage } from '~/flows/admin/page'
import { requireAdmin } from '~/http/admin/guards'
import { queryOf } from '~/http/guards'
import { withQuery } from '~/input/redirect'
import { AdminPage, Badge, Empty, Moment, Tabs } from '~/ui/admin/page'
import { Pager, Table } from '~/ui/admin/table'
import { titled } from '~/ui/site'

export { notFound as action } from '~/http/guards'

/** Any other status is bad. */
const TONES: Record<string, 'good' | 'plain' | 'warning'> = {
  delivered: 'good',
  sent: 'plain',
  cancelled: 'plain',
  withheld: 'plain',
  queued: 'warning',
  delayed: 'warning',
}

export const meta = titled('Outbox')

export async function loader(args: LoaderFunctionArgs): Promise<ListPage<OutboxItem>> {
  await requireAdmin(args)
  return viewOutbox(args.context.app, queryOf(args, 'show') === 'all', queryOf(args, 'cursor'))
}

export default function Outbox(): ReactElement {
  const { items, next } = useLoaderData<typeof loader>()
  const all = useSearchParams()[0].get('show') === 'all'
  const tabs = [
    { to: '/admin/outbox', text: 'Waiting or failed', current: !all },
    { to: '/admin/outbox?show=all', text: 'All', current: all },
  ]
  const rows = items.map(
    ({ id, channel, recipient, template, status, attempts, takenBy, why, createdAt }) => ({
      key: id,
      cells: [
        <>
          {channel === 'webhook' ? (
            'The webhook'
          ) : channel === 'hook' ? (
            'The hook onEvent'
          ) : channel === 'logout' ? (
            <Link to={`/admin/clients/${recipient}`} translate="no">
              {recipient}
            </Link>
          ) : (
            <Link to={withQuery('/admin/lookup', { q: recipient })} translate="no">
              {recipient}
            </Link>
          )}
          <div className="soft small">{template}</div>
        </>,
        <>
          <Badge tone={TONES[status] ?? 'bad'}>{status}</Badge>
          <div className="soft small">{why}</div>
        </>,
        <>
          {attempts}
          {takenBy && <div className="soft small">taken by {takenBy}</div>}
        </>,
        <Moment at={createdAt} />,
      ],
    }),
  )
  return (
    <AdminPage
      title="Outbox"
      lead="The messages of the last eight days. Those that wait are tried again by themselves."
      aside={<Tabs label="Messages shown" tabs={tabs} />}
    >
      {rows.length > 0 ? (
        <Table label="Messages" columns={['To', 'Status', 'Tries', 'Queued']} rows={rows} />
      ) : (
        <Empty>{all ? 'No message was sent.' : 'Nothing is waiting and nothing has failed.'}</Empty>
      )}
      <Pager next={next} />
    </AdminPage>
  )
}
