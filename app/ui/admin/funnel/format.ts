import type { Axis, Stages } from '~/http/views'

const WEEKDAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday']

export function formatCount(count: number): string {
  return count.toLocaleString('en')
}

/** A count that another server has not stored yet can put a share over the whole. */
export function shareOf(part: number, whole: number): number {
  return whole > 0 ? Math.min(1, Math.max(0, part / whole)) : 0
}

export function formatShare(part: number, whole: number): string {
  return whole > 0 ? `${Math.round(shareOf(part, whole) * 100)}%` : '–'
}

export function formatDuration(ms: number | null): string {
  if (ms === null) return '–'
  const seconds = Math.round(ms / 1000)
  return seconds < 100 ? `${seconds} s` : `${Math.round(seconds / 6) / 10} min`
}

/** "14:00" or "15 Dec". */
export function shortLabel({ span, starts }: Axis, index: number): string {
  const text = new Date(starts[index] ?? 0).toUTCString()
  return span === 'hour' ? text.slice(17, 22) : text.slice(5, 11).replace(/^0/, '')
}

/** "Tuesday 14:00 UTC" or "Tuesday 15 Dec". */
export function longLabel(axis: Axis, index: number): string {
  const weekday = WEEKDAYS[new Date(axis.starts[index] ?? 0).getUTCDay()]
  return `${weekday} ${shortLabel(axis, index)}${axis.span === 'hour' ? ' UTC' : ''}`
}

export function describeSlot(axis: Axis, index: number, { proved, requested }: Stages): string {
  return `${longLabel(axis, index)}: ${formatCount(proved)} of ${formatCount(requested)} proved`
}
