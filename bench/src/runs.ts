// Sums up several runs of the comparisons. Each figure becomes the median and range of the runs.
import type { Compared } from './measure'
import { spreadOf, type Figures, type Spread } from './rounds'

export interface Summary {
  results: Record<string, Record<string, Figures>>
  ratios: Record<string, Spread>
  others: Record<string, Spread>
}

function combine<Value, Combined>(
  runs: (Record<string, Value> | undefined)[],
  how: (values: Value[]) => Combined,
): Record<string, Combined> {
  const names = new Set(runs.flatMap((run) => Object.keys(run ?? {})))
  return Object.fromEntries(
    [...names].map((name) => [name, how(runs.flatMap((run) => run?.[name] ?? []))]),
  )
}

/** A single run keeps the range of its rounds. */
function combineFigures(runs: Figures[]): Figures {
  if (runs[0] && runs.length === 1) return runs[0]
  const of = (name: Exclude<keyof Figures, 'peakMb'>) =>
    spreadOf(runs.map((run) => run[name].median))
  const peakMb = spreadOf(runs.map((run) => run.peakMb)).median
  return { rate: of('rate'), cpuMs: of('cpuMs'), p50: of('p50'), p99: of('p99'), peakMb }
}

export function summarize(runs: Compared[]): Summary {
  const all = <Part extends keyof Compared>(part: Part) => runs.map((run) => run[part])
  return {
    results: combine(all('results'), (sides) => combine(sides, combineFigures)),
    ratios: combine(all('ratios'), spreadOf),
    others: combine(all('others'), spreadOf),
  }
}
