// Drawn in SVG attributes, since the content security policy allows no style attribute.
import type { ReactElement } from 'react'
import type { Axis, Funnel } from '~/http/views'
import { Table } from '../table'
import { describeSlot, formatCount, longLabel, shareOf, shortLabel } from './format'

export interface FunnelProps {
  axis: Axis
  funnel: Funnel
}

/** The next of 2, 4, 6, 8, 10, 20, 40 and so on, so that its half is a whole number. */
function roundUp(most: number): number {
  const step = 2 * 10 ** Math.floor(Math.log10(Math.max(most, 1)))
  return Math.max(1, Math.ceil(most / step)) * step
}

export function Chart({ axis, funnel }: FunnelProps): ReactElement {
  const { slots } = funnel
  const top = roundUp(Math.max(...slots.map(({ requested }) => requested)))
  const labelEvery = slots.length > 7 ? 6 : 1
  const rows = slots.map((slot, index) => ({
    key: String(index),
    cells: [
      longLabel(axis, index),
      ...[slot.requested, slot.sent, slot.delivered, slot.failed, slot.proved].map(formatCount),
    ],
  }))
  return (
    <>
      <ul className="chart-legend">
        <li data-part="proved">Proved</li>
        <li data-part="unproved">Not proved</li>
        <li data-part="failed">Bounced or not sent</li>
      </ul>
      <div className="chart">
        <div className="chart-scale" aria-hidden="true">
          {[top, top / 2, 0].map((value) => (
            <span key={value}>{formatCount(value)}</span>
          ))}
        </div>
        <svg
          viewBox={`0 0 ${slots.length} 1`}
          preserveAspectRatio="none"
          role="img"
          aria-label={`Codes requested and proved in each ${axis.span}. The table below has the numbers.`}
        >
          <path d={`M0 0H${slots.length}M0 .5H${slots.length}M0 1H${slots.length}`} />
          {slots.map((slot, index) => {
            const height = slot.requested / top
            const proved = shareOf(slot.proved, slot.requested) * height
            const failed = Math.min(shareOf(slot.failed, slot.requested) * height, height - proved)
            const bar = { x: index + 0.15, width: 0.7 }
            return (
              <g key={index}>
                <title>{describeSlot(axis, index, slot)}</title>
                <rect {...bar} data-part="unproved" y={1 - height} height={height} />
                <rect {...bar} data-part="failed" y={1 - height} height={failed} />
                <rect {...bar} data-part="proved" y={1 - proved} height={proved} />
              </g>
            )
          })}
        </svg>
        <div className="chart-axis" data-every={labelEvery} aria-hidden="true">
          {slots.map(
            (_, index) =>
              index % labelEvery === 0 && <span key={index}>{shortLabel(axis, index)}</span>,
          )}
        </div>
      </div>
      <details className="help small">
        <summary>Show the numbers</summary>
        <Table
          label="The numbers of the chart"
          className="admin-numbers"
          columns={[
            axis.span === 'hour' ? 'Hour' : 'Day',
            'Requested',
            'Sent',
            'Delivered',
            'Failed',
            'Proved',
          ]}
          rows={rows}
        />
      </details>
    </>
  )
}

/** For each hour or day, the share of codes that were proved. Red from where it fell. */
export function Strip({ axis, funnel: { slots, drop } }: FunnelProps): ReactElement {
  const fellAt = drop ? (drop.since ?? 0) : Infinity
  const label = !drop
    ? 'No lasting fall'
    : drop.since === null
      ? 'Low throughout'
      : `Fell on ${longLabel(axis, fellAt)}`
  return (
    <svg
      className="chart-strip"
      viewBox={`0 0 ${slots.length} 1`}
      preserveAspectRatio="none"
      role="img"
      aria-label={label}
    >
      {slots.map((slot, index) => {
        const share = shareOf(slot.proved, slot.requested)
        const bar = { x: index + 0.1, width: 0.8 }
        if (slot.requested <= 0)
          return <rect key={index} {...bar} data-part="unproved" y={0.95} height={0.05} />
        return (
          <g key={index}>
            <title>{describeSlot(axis, index, slot)}</title>
            <rect {...bar} data-part={index >= fellAt ? 'failed' : 'unproved'} height={1} />
            <rect {...bar} data-part="proved" y={1 - share} height={share} />
          </g>
        )
      })}
    </svg>
  )
}
