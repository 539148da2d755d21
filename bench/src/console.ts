// The console with a thousand accounts and with a million, and sign-ins while it is in use.
import { seedConsole } from './console-seed'
import { call, expectAnswer } from './http'
import type { Lines, Setup } from './measure'
import { figure, latency } from './report'
import { load, percentile, timed } from './rounds'
import { installOurs, seededToken, type Server } from './servers'
import { addressOf, headersFor, ours } from './work'

const TURNS = { warmUp: 30, measured: 60 }
const SIGN_INS_MS = 20_000

async function open(server: Server, path: string, containing = '</main>'): Promise<string> {
  const headers = { ...headersFor(server), cookie: `countersign_session=${seededToken(0)}` }
  return expectAnswer(await call(server.port, path, headers), 200, containing).body
}

/** By name, each page and something that it must show. */
async function pagesOf(server: Server): Promise<Record<string, () => Promise<unknown>>> {
  const someone = addressOf(504)
  const account = /\/admin\/users\/[\w-]+/.exec(await open(server, `/admin/users?q=${someone}`))
  const middle = Buffer.from('user5').toString('base64url')
  const pages: Record<string, [path: string, containing: string]> = {
    'overview, day': ['/admin?period=day', 'd1.example'],
    'overview, week': ['/admin', 'd1.example'],
    'overview, month': ['/admin?period=month', 'd1.example'],
    'missing code': [`/admin/lookup?q=${someone}`, 'was delivered'],
    users: ['/admin/users', 'Next page'],
    'users, a later page': [`/admin/users?cursor=${middle}`, 'Next page'],
    'users, search by the start': ['/admin/users?q=user5', 'Search further'],
    'users, search without a match': ['/admin/users?q=nobody', 'No a'],
    'one account': [account?.[0] ?? '', someone],
    invitations: ['/admin/invitations', 'Next page'],
    keys: ['/admin/keys', 'New key'],
    clients: ['/admin/clients', 'New client'],
    outbox: ['/admin/outbox', 'Next page'],
    'outbox, all': ['/admin/outbox?show=all', 'Next page'],
    'audit log': ['/admin/audit', 'Next page'],
    'audit log, of one administrator': [`/admin/audit?q=${addressOf(0)}`, 'Next page'],
  }
  return Object.fromEntries(
    Object.entries(pages).map(([name, page]) => [name, () => open(server, ...page)]),
  )
}

export async function consolePages({ sink }: Setup): Promise<Lines> {
  const install = (accounts: number) => installOurs(sink, accounts, { seedMore: seedConsole })
  const [startSmall, startLarge] = [await install(1000), await install(1_000_000)]
  const [small, large] = [await startSmall(), await startLarge()]
  const [few, many] = [await pagesOf(small), await pagesOf(large)]
  const lines: Lines = {}
  for (const [name, onFew] of Object.entries(few)) {
    const sides = [onFew, many[name] ?? onFew].map((page) => ({ page, times: [] as number[] }))
    for (let turn = 0; turn < TURNS.warmUp + TURNS.measured; turn++)
      for (const { page, times } of turn % 2 ? sides : sides.toReversed())
        times.push(await timed(page))
    lines[`console, ${name}: median ms with 1,000 / 1,000,000 accounts`] = sides
      .map(({ times }) => figure(percentile(times.slice(TURNS.warmUp), 0.5)))
      .join(' / ')
  }

  const signIn = ours(large, sink)['code-sign-in']
  await load(signIn, SIGN_INS_MS / 4, 2)
  lines['code-sign-in with 1,000,000 accounts, two clients'] = latency(
    await load(signIn, SIGN_INS_MS, 2),
  )
  const tour = Object.values(many)
  let turn = 0
  const [meanwhile] = await Promise.all([
    load(signIn, SIGN_INS_MS, 2),
    load(async () => tour[turn++ % tour.length]?.(), SIGN_INS_MS, 1),
  ])
  lines['the same while console pages are opened without a pause'] = latency(meanwhile)
  await Promise.all([small.stop(), large.stop()])
  return lines
}
