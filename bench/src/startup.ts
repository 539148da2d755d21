// Start and idle memory with nothing configured, beside those of another release if one is given.
import { setTimeout as sleep } from 'node:timers/promises'
import { using, type Compared, type Setup } from './measure'
import { percentile } from './rounds'
import { installUnconfigured } from './servers'

const STARTS = 5

export async function startAndIdle({ baseline }: Setup): Promise<Compared> {
  const sides = [process.cwd(), ...(baseline ? [baseline] : [])].map((checkout) => ({
    start: installUnconfigured(checkout),
    ms: [] as number[],
    mb: [] as number[],
  }))
  // The first start creates the database.
  for (const { start } of sides) await (await start()).stop()
  for (let turn = 0; turn < STARTS; turn++) {
    for (const { start, ms, mb } of turn % 2 ? sides.toReversed() : sides) {
      await using(start(), async (server) => {
        ms.push(server.startMs)
        await sleep(3000)
        mb.push((await server.usage()).rssMb)
      })
    }
  }

  const others: Record<string, number> = {}
  for (const [name, unit] of [
    ['start to first page', 'ms'],
    ['idle memory', 'mb'],
  ] as const) {
    const [own = NaN, theirs] = sides.map((side) => percentile(side[unit], 0.5))
    others[`${name}, ${unit === 'mb' ? 'MB' : unit}`] = own
    if (theirs) others[`${name}, over the baseline`] = own / theirs
  }
  return { others }
}
