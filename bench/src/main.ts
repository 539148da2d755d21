import { cpus } from 'node:os'
import { Command, InvalidArgumentError, Option } from 'commander'
import { isLoopback } from '~/base/hosts'
import * as alone from './alone'
import { startSink } from './http'
import type { Lines } from './measure'
import { sideBySide, table } from './report'
import { CLIENTS, compare, type Figures } from './rounds'
import { installOurs, startTheirs } from './servers'
import { ours, theirs, works } from './work'

const ACCOUNTS = 10_000

function localDatabase(url: string): string {
  if (URL.canParse(url) && isLoopback(new URL(url).hostname)) return url
  throw new InvalidArgumentError('Load goes to this machine only.')
}

const options = new Command('npm run bench --')
  .description('Measures the production build beside Better Auth, on loopback.')
  .option('--quick', 'only the three comparisons, in short rounds')
  .addOption(new Option('--only <names...>', 'only these').choices(Object.keys(alone)))
  .option('--json', 'print JSON')
  .option('--postgresql <url>', 'also measure on this empty, local database', localDatabase)
  .parse()
  .opts<{ quick?: boolean; only?: string[]; json?: boolean; postgresql?: string }>()
const plan = options.quick
  ? { warmUpMs: 1500, roundMs: 1000, rounds: 3 }
  : { warmUpMs: 5000, roundMs: 4000, rounds: 5 }

const sink = await startSink()
const start = await installOurs(sink, ACCOUNTS)
const results: Record<string, Record<string, Figures>> = {}
const ratios: Record<string, number> = {}

if (!options.only) {
  const [countersign, betterAuth] = [await start(), await startTheirs(sink, ACCOUNTS)]
  const [our, their] = [ours(countersign, sink), await theirs(betterAuth, sink)]
  for (const work of works) {
    console.error(`Measuring ${work}`)
    const sides = await compare(
      { Countersign: [countersign, our[work]], 'Better Auth': [betterAuth, their[work]] },
      plan,
    )
    results[work] = sides
    ratios[work] = Number(
      (sides.Countersign.rate.median / sides['Better Auth'].rate.median).toFixed(2),
    )
  }
  await Promise.all([countersign.stop(), betterAuth.stop()])
}

const lines: Lines = {}
for (const [name, measure] of options.quick ? [] : Object.entries(alone)) {
  if (options.only && !options.only.includes(name)) continue
  console.error(`Measuring ${name}`)
  Object.assign(lines, await measure({ sink, plan, start, postgresql: options.postgresql }))
}

if (options.json) {
  console.log(JSON.stringify(options.quick ? { ratios } : { ratios, results, alone: lines }))
} else {
  console.log(
    `${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}, ${CLIENTS} clients.`,
  )
  console.log(
    `Medians of ${plan.rounds} rounds of ${plan.roundMs / 1000} s, with the lowest and highest.\n`,
  )
  if (!options.only) console.log(`${sideBySide(results)}\n`)
  const ratioRows = Object.entries(ratios).map(([work, ratio]) => [
    `${work}, our rate over theirs`,
    String(ratio),
  ])
  console.log(table(['measure', 'result'], [...ratioRows, ...Object.entries(lines)]))
}
process.exit(0)
