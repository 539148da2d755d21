// Finds where the share of codes that are proved has fallen.

interface Tally {
  requested: number
  proved: number
}

export interface Drop {
  /** The index of the first bad slot. Null if the whole period is bad, compared with the other domains. */
  since: number | null
  usual: Tally
  now: Tally
}

/** Of a G-test. Chance alone reaches it about once in 2,000 comparisons. */
const SIGNIFICANT = 12

function sum(tallies: Tally[]): Tally {
  const requested = tallies.reduce((total, one) => total + one.requested, 0)
  const proved = tallies.reduce((total, one) => total + one.proved, 0)
  return { requested, proved: Math.min(proved, requested) }
}

function logLikelihood({ requested, proved }: Tally): number {
  const term = (count: number) => (count > 0 ? count * Math.log(count / requested) : 0)
  return term(proved) + term(requested - proved)
}

/** Zero unless the share has at least halved. */
function evidenceOf({ usual, now }: Drop): number {
  if (!(now.proved / now.requested < usual.proved / usual.requested / 2)) return 0
  return 2 * (logLikelihood(usual) + logLikelihood(now) - logLikelihood(sum([usual, now])))
}

/** A fall that lasts to the end of the period, or else a share far below that of the `others`. */
export function findDrop(slots: Tally[], others?: Tally): Drop | undefined {
  const splits = slots.flatMap(({ requested }, since) =>
    requested > 0 ? { since, usual: sum(slots.slice(0, since)), now: sum(slots.slice(since)) } : [],
  )
  const clearest = splits.sort((a, b) => evidenceOf(b) - evidenceOf(a))[0]
  const throughout = others && { since: null, usual: sum([others]), now: sum(slots) }
  return [clearest, throughout].find((drop) => drop && evidenceOf(drop) > SIGNIFICANT)
}
