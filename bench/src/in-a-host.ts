// The library in a host app: `getSession` beside Better Auth's, and what our handler costs a route.
import { call, expectAnswer } from './http'
import type { Compared, Setup } from './measure'
import { compare, rateOver, type Side } from './rounds'
import { ACCOUNTS, installOurs, PASSWORD, seedGroups, type Server } from './servers'
import { accountPicker, checkSession, inTurn, seededSessions, theirs, type SignedIn } from './work'

/** With this many calls in one request, Express and HTTP hardly count. */
const MANY = 50

function asking(host: Server, path: string, sessions: SignedIn[]): Side {
  const next = inTurn(sessions)
  return [host, () => checkSession(host, next(), path)]
}

function greeting(host: Server, handler: 'on' | 'off'): Side {
  const headers = { 'x-handler': handler }
  return [host, async () => expectAnswer(await call(host.port, '/hello', headers), 200, 'Hello')]
}

export async function inAHost({ sink, plan }: Setup): Promise<Compared> {
  const start = await installOurs(sink, ACCOUNTS, { seedMore: seedGroups })
  const startHost = (WITH: string) =>
    start({ WITH, ACCOUNTS: String(ACCOUNTS), PASSWORD }, 'bench/host.js')
  const found: Required<Compared> = { results: {}, ratios: {}, others: {} }

  const host = await startHost('both')
  const ourSessions = seededSessions(accountPicker(host))
  const theirSessions = (await theirs(host, sink)).sessions
  const works = { [`${MANY} calls of getSession`]: MANY, 'a route with getSession': 1 }
  for (const [work, times] of Object.entries(works)) {
    const sides = await compare(
      {
        Countersign: asking(host, `/ours?times=${times}`, ourSessions),
        'Better Auth': asking(host, `/theirs?times=${times}`, theirSessions),
      },
      plan,
    )
    found.results[work] = sides
    found.ratios[work] = rateOver(sides.Countersign, sides['Better Auth'])
  }
  await host.stop()

  // The difference is smaller than the machine's drift, so the sides take many short turns.
  const [bare, mounted] = [await startHost('nothing'), await startHost('ours')]
  const sides = await compare(
    {
      'Behind our handler': greeting(mounted, 'on'),
      'In the same process, not behind it': greeting(mounted, 'off'),
      'In a process without us': greeting(bare, 'off'),
    },
    { ...plan, roundMs: plan.roundMs / 10, rounds: plan.rounds * 10 },
  )
  await Promise.all([bare.stop(), mounted.stop()])
  found.results["a host's own route"] = sides
  const { 'Behind our handler': behind, ...others } = sides
  for (const [name, side] of Object.entries(others))
    found.others[`a host's own route, behind our handler over "${name}"`] = rateOver(behind, side)
  return found
}
