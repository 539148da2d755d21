import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { AuditView } from '~/http/views'
import { withQuery } from '~/input/redirect'
import { Moment } from './page'
import { Table } from './table'

const KINDS: Record<string, string> = {
  admin: 'Administrator',
  key: 'API key',
  command: 'Command line',
  app: 'Your app',
}

function About({ id, name }: { id: string | null; name: string }): ReactElement {
  return (
    <Link to={withQuery('/admin/audit', { q: id ?? name })} translate="no">
      <bdi>{name}</bdi>
    </Link>
  )
}

export function AuditTable({ entries }: { entries: AuditView[] }): ReactElement {
  const rows = entries.map((entry) => ({
    key: entry.id,
    cells: [
      <>
        {entry.description}{' '}
        {entry.targetName && <About id={entry.targetId} name={entry.targetName} />}
        {entry.detail && <div className="soft small">{entry.detail}</div>}
      </>,
      <>
        <About id={entry.actorId} name={entry.actorName} />
        <div className="soft small">
          {[KINDS[entry.actorKind], entry.ip].filter(Boolean).join(' · ')}
        </div>
      </>,
      <Moment at={entry.createdAt} />,
    ],
  }))
  return (
    <Table
      label="Audit log"
      className="admin-audit"
      columns={['What', 'Who', 'When']}
      rows={rows}
    />
  )
}
