// Countersign beside Better Auth, and beside the baseline if there is one, all on SQLite.
import { call, expectAnswer } from './http'
import type { Compared, Setup } from './measure'
import { compare, rateOver, type Side } from './rounds'
import { ACCOUNTS, GROUPS, installOurs, seededToken, seedGroups, startTheirs } from './servers'
import { ours, theirs, theirsWithPages, throughApi, works } from './work'

// Better Auth has neither pages nor such an API, so the last two stand beside its code sign-in.
// They come last, so that the first three measure the memory of the same work on both sides.
const ALL_WORKS = [...works, 'code-sign-in-with-pages', 'api-start-and-check'] as const

type Work = (typeof ALL_WORKS)[number]

async function startOurs({ sink }: Setup, checkout?: string): Promise<(work: Work) => Side> {
  const server = await (await installOurs(sink, ACCOUNTS, { seedMore: seedGroups, checkout }))()
  const cookie = `countersign_session=${seededToken(0)}`
  expectAnswer(await call(server.port, '/api/session', { cookie }), 200, JSON.stringify(GROUPS))
  const { withPages, ...plain } = ours(server, sink)
  const operations = {
    ...plain,
    'code-sign-in-with-pages': withPages,
    'api-start-and-check': throughApi(server, sink),
  }
  return (work) => [server, operations[work]]
}

export async function besideBetterAuth(setup: Setup): Promise<Compared> {
  const { sink, plan } = setup
  const our = await startOurs(setup)
  const baseline = setup.baseline ? await startOurs(setup, setup.baseline) : undefined
  const betterAuth = await startTheirs(sink)
  const behindPages = await startTheirs(sink, { extra: 'pages' })
  const their = await theirs(betterAuth, sink)

  const found: Required<Compared> = { results: {}, ratios: {}, others: {} }
  for (const work of ALL_WORKS) {
    console.error(`  ${work}`)
    const theirWork = works.find((each) => each === work) ?? 'code-sign-in'
    const sides = await compare(
      {
        Countersign: our(work),
        ...(baseline && { Baseline: baseline(work) }),
        'Better Auth': [betterAuth, their[theirWork]],
        ...(work === 'code-sign-in-with-pages' && {
          'Better Auth with pages': [behindPages, theirsWithPages(behindPages, sink)] as Side,
        }),
      },
      plan,
    )
    const { Countersign, Baseline, 'Better Auth with pages': withPages } = sides
    found.results[work] = sides
    found.ratios[work] = rateOver(Countersign, sides['Better Auth'])
    if (withPages) found.ratios['code-sign-in, both with pages'] = rateOver(Countersign, withPages)
    if (Baseline) found.others[`${work}, rate over the baseline`] = rateOver(Countersign, Baseline)
  }
  const running = [our, baseline].flatMap((side) => side?.('code-sign-in')[0] ?? [])
  await Promise.all([...running, betterAuth, behindPages].map((server) => server.stop()))
  return found
}
