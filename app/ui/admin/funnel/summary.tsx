import type { ReactElement } from 'react'
import type { Axis, Funnel } from '~/http/views'
import { Table } from '../table'
import { Strip, type FunnelProps } from './chart'
import { formatCount, formatDuration, formatShare, longLabel, shareOf } from './format'

/** Without a provider's webhook, nothing is known to be delivered. */
function hasReports({ delivered }: Funnel): boolean {
  return delivered > 0
}

function Figure({
  label,
  value,
  note,
  share,
}: {
  label: string
  value: string
  note: string
  share?: number
}): ReactElement {
  return (
    <div>
      <dt>{label}</dt>
      <dd>
        <strong>{value}</strong>
        <span className="soft small">{note}</span>
        {share !== undefined && (
          <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
            <rect data-part="proved" width={share} height={1} />
          </svg>
        )}
      </dd>
    </div>
  )
}

export function Figures({ total }: { total: Funnel }): ReactElement {
  const { requested, sent, delivered, failed, proved } = total
  const stage = (count: number) => ({
    value: formatCount(count),
    note: requested > 0 ? `${formatShare(count, requested)} of requested` : 'None requested',
    share: shareOf(count, requested),
  })
  return (
    <dl className="admin-figures">
      <Figure
        label="Requested"
        {...stage(requested)}
        note={`${formatCount(failed)} of them failed`}
      />
      <Figure label="Sent" {...stage(sent)} />
      <Figure
        label="Delivered"
        {...stage(delivered)}
        {...(!hasReports(total) && { value: '–', note: 'No delivery reports' })}
      />
      <Figure label="Proved" {...stage(proved)} />
      <Figure
        label="Median time to proof"
        value={formatDuration(total.medianProofMs)}
        note="From request to code or link"
      />
    </dl>
  )
}

export function DropAlert({ axis, funnel: { name, drop } }: FunnelProps): ReactElement | null {
  if (!drop) return null
  const { since, now, usual } = drop
  const proved = `${formatCount(now.proved)} of ${formatCount(now.requested)} codes were proved`
  const share = formatShare(usual.proved, usual.requested)
  return (
    <li className="note note-bad">
      <strong translate="no">{name}:</strong>{' '}
      {since === null
        ? `${proved}, against ${share} at other domains.`
        : `since ${longLabel(axis, since)}, ${proved}. Before that it was ${share}.`}
    </li>
  )
}

export function DomainTable({
  axis,
  total,
  domains,
}: {
  axis: Axis
  total: Funnel
  domains: Funnel[]
}): ReactElement {
  const rows = domains.map((funnel) => {
    const share = (count: number) => formatShare(count, funnel.requested)
    return {
      key: funnel.name,
      cells: [
        <span translate="no" className={funnel.drop && 'admin-bad'}>
          {funnel.name}
        </span>,
        formatCount(funnel.requested),
        share(funnel.sent),
        hasReports(total) ? share(funnel.delivered) : '–',
        <span className={funnel.drop && 'admin-bad'}>{share(funnel.proved)}</span>,
        formatDuration(funnel.medianProofMs),
        <Strip axis={axis} funnel={funnel} />,
      ],
    }
  })
  const columns = [
    'Domain',
    'Requested',
    'Sent',
    'Delivered',
    'Proved',
    'Median',
    `Proved, by ${axis.span}`,
  ]
  return (
    <Table label="By recipient domain" className="admin-numbers" columns={columns} rows={rows} />
  )
}
