import type { Server } from './servers'
import type { Operation } from './work'

export const CLIENTS = 16

export interface Plan {
  warmUpMs: number
  roundMs: number
  rounds: number
}

export interface Spread {
  median: number
  min: number
  max: number
}

export type Figures = Record<'rate' | 'cpuMs' | 'p50' | 'p99', Spread> & { peakMb: number }

export type Side = [Server, Operation]

export function percentile(values: number[], share: number): number {
  return (
    values.toSorted((a, b) => a - b)[
      Math.min(values.length - 1, Math.floor(values.length * share))
    ] ?? NaN
  )
}

export function spreadOf(values: number[]): Spread {
  return { median: percentile(values, 0.5), min: Math.min(...values), max: Math.max(...values) }
}

export async function timed(operation: Operation): Promise<number> {
  const began = performance.now()
  await operation()
  return performance.now() - began
}

/** Each client starts its next operation when the last has ended, until the time is up. */
export async function load(operation: Operation, ms: number, clients = CLIENTS): Promise<number[]> {
  const times: number[] = []
  const end = performance.now() + ms
  await Promise.all(
    Array.from({ length: clients }, async () => {
      while (performance.now() < end) times.push(await timed(operation))
    }),
  )
  return times
}

async function round(
  server: Server,
  operation: Operation,
  ms: number,
): Promise<Record<keyof Figures, number>> {
  const before = await server.usage()
  const began = performance.now()
  const times = await load(operation, ms)
  const elapsed = performance.now() - began
  const { cpuMs, peakMb } = await server.usage()
  return {
    rate: (times.length / elapsed) * 1000,
    cpuMs: (cpuMs - before.cpuMs) / times.length,
    p50: percentile(times, 0.5),
    p99: percentile(times, 0.99),
    peakMb,
  }
}

/** Warms each side up, then measures them in turn, changing who goes first. */
export async function compare<Sides extends Record<string, Side>>(
  sides: Sides,
  plan: Plan,
): Promise<{ [Name in keyof Sides]: Figures }> {
  const runs = Object.entries(sides).map(([name, [server, operation]]) => {
    return { name, server, operation, rounds: [] as Record<keyof Figures, number>[] }
  })
  for (const { operation } of runs) await load(operation, plan.warmUpMs)
  for (let turn = 0; turn < plan.rounds; turn++) {
    for (const run of turn % 2 ? runs.toReversed() : runs)
      run.rounds.push(await round(run.server, run.operation, plan.roundMs))
  }
  const entries = runs.map(({ name, rounds }) => {
    const of = (figure: keyof Figures) => spreadOf(rounds.map((one) => one[figure]))
    return [
      name,
      {
        rate: of('rate'),
        cpuMs: of('cpuMs'),
        p50: of('p50'),
        p99: of('p99'),
        peakMb: of('peakMb').max,
      },
    ]
  })
  return Object.fromEntries(entries) as { [Name in keyof Sides]: Figures }
}

export function rateOver(one: Figures, other: Figures): number {
  return Number((one.rate.median / other.rate.median).toFixed(2))
}
