import type { Figures, Spread } from './rounds'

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
