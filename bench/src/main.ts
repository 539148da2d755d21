import { existsSync } from 'node:fs'
import { cpus } from 'node:os'
import { resolve } from 'node:path'
import { Command, InvalidArgumentError, Option } from 'commander'
import { isLoopback } from '~/base/hosts'
import * as alone from './alone'
import { besideBetterAuth } from './better-auth'
import { startSink } from './http'
import { inAHost } from './in-a-host'
import type { Compared, Lines, Setup } from './measure'
import { openId } from './openid'
import { onPostgresql, severalServers } from './postgresql'
import { figure, sideBySide, spread, table } from './report'
import { CLIENTS, type Spread } from './rounds'
import { summarize } from './runs'
import { ACCOUNTS, cliOf, installOurs } from './servers'
import { sessionOptions } from './session-options'
import { startAndIdle } from './startup'

const comparisons = {
  besideBetterAuth,
  inAHost,
  openId,
  sessionOptions,
  startAndIdle,
  onPostgresql,
  severalServers,
}

interface Options extends Pick<Setup, 'postgresql' | 'baseline'> {
  quick?: boolean
  only?: string[]
  runs: number
  json?: boolean
}

function localDatabase(url: string): string {
  if (URL.canParse(url) && isLoopback(new URL(url).hostname)) return url
  throw new InvalidArgumentError('Load goes to this machine only.')
}

function builtCheckout(folder: string): string {
  if (existsSync(cliOf(folder))) return resolve(folder)
  throw new InvalidArgumentError('Give a checkout in which "npm run build" has run.')
}

function count(typed: string): number {
  if (/^[1-9]\d?$/.test(typed)) return Number(typed)
  throw new InvalidArgumentError('Give a whole number from 1 to 99.')
}

const names = [...Object.keys(comparisons), ...Object.keys(alone)]
const options = new Command('npm run bench --')
  .description('Measures the production build beside Better Auth, on loopback.')
  .option('--quick', 'only the comparison with Better Auth, in short rounds')
  .addOption(new Option('--only <names...>', 'only these').choices(names))
  .option('--runs <count>', 'repeat the comparisons, and report the median and range', count, 1)
  .option('--json', 'print JSON')
  .option('--postgresql <url>', 'also measure on this empty, local database', localDatabase)
  .option('--baseline <folder>', 'also compare with the release in this checkout', builtCheckout)
  .parse()
  .opts<Options>()
const plan = options.quick
  ? { warmUpMs: 1500, roundMs: 1000, rounds: 3 }
  : { warmUpMs: 5000, roundMs: 4000, rounds: 5 }
const chosen = options.only ?? (options.quick ? ['besideBetterAuth'] : names)

const sink = await startSink()
const setup: Setup = { ...options, sink, plan, start: await installOurs(sink, ACCOUNTS) }

async function measureChosen<T>(
  measures: Record<string, (setup: Setup) => Promise<T>>,
): Promise<T[]> {
  const found = []
  for (const [name, measure] of Object.entries(measures)) {
    if (!chosen.includes(name)) continue
    console.error(`Measuring ${name}`)
    found.push(await measure(setup))
  }
  return found
}

const runs: Compared[] = []
for (let run = 0; run < options.runs; run++) runs.push(...(await measureChosen(comparisons)))
const { results, ratios, others } = summarize(runs)

const show = (value: Spread) => (options.runs > 1 ? spread(value) : figure(value.median))
const lines: Lines = Object.fromEntries([
  ...Object.entries(others).map(([name, value]) => [name, show(value)] as const),
  ...(await measureChosen(alone)).flatMap((found) => Object.entries(found)),
])

if (options.json) {
  const medians = Object.fromEntries(
    Object.entries(ratios).map(([work, { median }]) => [work, median]),
  )
  console.log(
    JSON.stringify(
      options.quick ? { ratios: medians } : { ratios: medians, results, alone: lines },
    ),
  )
} else {
  const rounds = `${plan.rounds} rounds of ${plan.roundMs / 1000} s`
  const of = options.runs > 1 ? `${options.runs} runs, each the median of ${rounds}` : rounds
  console.log(
    `${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}, ${CLIENTS} clients.`,
  )
  console.log(`Medians of ${of}, with the lowest and highest.\n`)
  if (Object.keys(results).length > 0) console.log(`${sideBySide(results)}\n`)
  const ratioRows = Object.entries(ratios).map(([work, ratio]) => [
    `${work}, our rate over theirs`,
    show(ratio),
  ])
  console.log(table(['measure', 'result'], [...ratioRows, ...Object.entries(lines)]))
}
process.exit(0)
