import { pick } from '~/base/objects'
import { DAY } from '~/base/time'
import type { FunnelCount, Tx } from '~/db/database'
import {
  addCounts,
  ALL_DOMAINS,
  noCounts,
  OTHER_DOMAINS,
  startOf,
  TEXT_MESSAGES,
  type Counts,
  type Span,
} from './counts'

/**
 * Anyone can ask for a code at any domain, so a day has room for only so many. The last hundred
 * places are kept for domains that were busy the day before.
 */
const DOMAINS_A_DAY = { any: 200, busy: 300 }
const BUSY = 10

/** The counts of one hour or day at one domain. */
export interface Slot extends Counts {
  start: number
  domain: string
}

function idOf(span: Span, start: number, domain: string): string {
  return `${span} ${start} ${domain}`
}

function findCount(tx: Tx, id: string): Promise<FunnelCount | null> {
  return tx.funnelCount.findUnique({ where: { id } })
}

function toSlot(row: FunnelCount): Slot {
  return {
    ...pick(row, 'domain', 'requested', 'sent', 'delivered', 'failed', 'proved', 'tokens'),
    start: row.start.getTime(),
    proofTimes: JSON.parse(row.proofTimes) as Counts['proofTimes'],
  }
}

async function hasRoomFor(tx: Tx, day: number, domain: string): Promise<boolean> {
  if (domain === ALL_DOMAINS || domain === TEXT_MESSAGES) return true
  if (await findCount(tx, idOf('day', day, domain))) return true
  const dayBefore = await findCount(tx, idOf('day', day - DAY, domain))
  const room = DOMAINS_A_DAY[(dayBefore?.requested ?? 0) >= BUSY ? 'busy' : 'any']
  return (await tx.funnelCount.count({ where: { span: 'day', start: new Date(day) } })) < room
}

/** Adds the counts of an hour to that hour and to its day. */
export async function storeHour(tx: Tx, hour: Slot): Promise<void> {
  const hasRoom = await hasRoomFor(tx, startOf('day', hour.start), hour.domain)
  const domain = hasRoom ? hour.domain : OTHER_DOMAINS
  for (const span of ['hour', 'day'] as const) {
    const start = startOf(span, hour.start)
    const id = idOf(span, start, domain)
    const stored = await findCount(tx, id)
    const sum = addCounts(addCounts(noCounts(), hour), stored ? toSlot(stored) : noCounts())
    const data = { ...sum, proofTimes: JSON.stringify(sum.proofTimes) }
    if (stored) await tx.funnelCount.updateMany({ where: { id }, data })
    else
      await tx.funnelCount.create({ data: { ...data, id, span, start: new Date(start), domain } })
  }
}

/** The domains with the most requests since `from`, the busiest first. */
export async function listBusiestDomains(
  tx: Tx,
  span: Span,
  from: number,
  most: number,
): Promise<string[]> {
  const rows = await tx.$queryRaw<{ domain: string }[]>`
    SELECT domain FROM "FunnelCount"
    WHERE span = ${span} AND start >= ${new Date(from)} AND domain NOT IN (${ALL_DOMAINS}, ${OTHER_DOMAINS})
    GROUP BY domain ORDER BY sum(requested) DESC, domain LIMIT ${most}`
  return rows.map(({ domain }) => domain)
}

export async function listSlots(
  tx: Tx,
  span: Span,
  from: number,
  domains: string[],
): Promise<Slot[]> {
  const where = { span, start: { gte: new Date(from) }, domain: { in: domains } }
  return (await tx.funnelCount.findMany({ where })).map(toSlot)
}
