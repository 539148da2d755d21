import { percentile, type Figures, type Spread } from './rounds'

export function figure(value: number): string {
  return value >= 100 ? value.toFixed(0) : value.toPrecision(3)
}

export function spread({ median, min, max }: Spread): string {
  return `${figure(median)} (${figure(min)}–${figure(max)})`
}

export function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n')
}

export function sideBySide(results: Record<string, Record<string, Figures>>): string {
  const rows = Object.entries(results).flatMap(([work, sides]) =>
    Object.entries(sides).map(([side, { rate, cpuMs, p50, p99, peakMb }]) => [
      work,
      side,
      ...[rate, cpuMs, p50, p99].map(spread),
      figure(peakMb),
    ]),
  )
  return table(['work', 'side', 'per second', 'server CPU ms', 'p50 ms', 'p99 ms', 'peak MB'], rows)
}

export function latency(times: number[]): string {
  const [p50, p99, most] = [0.5, 0.99, 1].map((share) => figure(percentile(times, share)))
  return `${times.length} times: p50 ${p50}, p99 ${p99}, longest ${most} ms`
}
