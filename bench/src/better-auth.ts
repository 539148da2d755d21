// Countersign beside Better Auth, both on SQLite.
import { call, expectAnswer } from './http'
import type { Compared, Setup } from './measure'
import { compare, rateOver } from './rounds'
import { ACCOUNTS, GROUPS, installOurs, seededToken, seedGroups, startTheirs } from './servers'
import { ours, theirs, throughApi, works } from './work'

export async function besideBetterAuth({ sink, plan }: Setup): Promise<Compared> {
  const start = await installOurs(sink, ACCOUNTS, { seedMore: seedGroups })
  const [countersign, betterAuth] = [await start(), await startTheirs(sink, ACCOUNTS)]
  const [our, their] = [ours(countersign, sink), await theirs(betterAuth, sink)]
  const cookie = `countersign_session=${seededToken(0)}`
  expectAnswer(
    await call(countersign.port, '/api/session', { cookie }),
    200,
    JSON.stringify(GROUPS),
  )

  // Better Auth has neither pages nor such an API, so the last two stand beside its code sign-in.
  // They come last, so that the first three measure the memory of the same work on both sides.
  const pairs = [
    ...works.map((work) => [work, () => our[work], their[work]] as const),
    ['code-sign-in-with-pages', () => our.withPages, their['code-sign-in']] as const,
    ['api-start-and-check', () => throughApi(countersign, sink), their['code-sign-in']] as const,
  ]
  const found: Required<Compared> = { results: {}, ratios: {}, others: {} }
  for (const [work, ourOperation, theirOperation] of pairs) {
    console.error(`  ${work}`)
    const sides = await compare(
      { Countersign: [countersign, ourOperation()], 'Better Auth': [betterAuth, theirOperation] },
      plan,
    )
    found.results[work] = sides
    found.ratios[work] = rateOver(sides.Countersign, sides['Better Auth'])
  }
  await Promise.all([countersign.stop(), betterAuth.stop()])
  return found
}
