// Start, idle memory and page weight with nothing configured, beside those of the baseline.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { call, expectAnswer } from './http'
import { using, type Compared, type Lines, type Setup } from './measure'
import { figure } from './report'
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

function signupScriptBytes(checkout: string): Promise<number> {
  return using(installUnconfigured(checkout)(), async (server) => {
    const { body } = expectAnswer(await call(server.port, '/signup'), 200)
    const scripts = new Set(body.match(/\/assets\/[^"]+\.js/g))
    const messages = await call(server.port, /\/messages\/[^"]+/.exec(body)?.[0] ?? '')
    return [...scripts].reduce(
      (sum, path) => sum + readFileSync(join(checkout, `build/client${path}.gz`)).length,
      gzipSync(expectAnswer(messages, 200).body, { level: 9 }).length,
    )
  })
}

export async function pages({ baseline }: Setup): Promise<Lines> {
  const name = 'JavaScript of the signup page'
  const bytes = await signupScriptBytes(process.cwd())
  const lines: Lines = { [`${name}, gzipped kB`]: figure(bytes / 1000) }
  if (baseline)
    lines[`${name}, over the baseline`] = figure(bytes / (await signupScriptBytes(baseline)))
  return lines
}
