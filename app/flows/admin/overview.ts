// Is verification working? The funnel over a period, for all domains and for the busiest.
import {
  addCounts,
  ALL_DOMAINS,
  medianProofMs,
  noCounts,
  OTHER_DOMAINS,
  SPANS,
  STAGES,
  startOf,
  type Counts,
  type Span,
  type Stage,
} from '~/verification/funnel/counts'
import { listBusiestDomains, listSlots, type Slot } from '~/verification/funnel/store'
import { displayAddress } from '~/input/address'
import type { Services } from '../services'
import { findDrop, type Drop } from './drops'

const DOMAINS_SHOWN = 15

const periods = {
  day: { span: 'hour', length: 24 },
  week: { span: 'day', length: 7 },
  month: { span: 'day', length: 30 },
} as const

type Period = keyof typeof periods

type Stages = Record<Stage, number>

interface Funnel extends Stages {
  name: string
  medianProofMs: number | null
  /** One for each of the overview's `starts`. */
  slots: Stages[]
  drop?: Drop
}

export interface Overview {
  period: Period
  span: Span
  /** Of the hours or days, oldest first, in milliseconds. */
  starts: number[]
  total: Funnel
  /** Those with a drop come first, and then the busiest. The last may stand for all others. */
  domains: Funnel[]
}

function stagesOf(read: (stage: Stage) => number): Stages {
  return Object.fromEntries(STAGES.map((stage) => [stage, read(stage)])) as Stages
}

function funnelOf(name: string, slots: Counts[], total?: Funnel): Funnel {
  const sum = slots.reduce(addCounts, noCounts())
  const others = total && stagesOf((stage) => total[stage] - sum[stage])
  return {
    ...stagesOf((stage) => sum[stage]),
    name,
    medianProofMs: medianProofMs(sum),
    slots: slots.map((slot) => stagesOf((stage) => slot[stage])),
    drop: findDrop(slots, others),
  }
}

/** What the total has beyond the domains that are shown. */
function remainderOf(total: Funnel, domains: Funnel[]): Funnel {
  const slots = total.slots.map((slot, index) => ({
    ...stagesOf((stage) =>
      domains.reduce((left, one) => left - (one.slots[index]?.[stage] ?? 0), slot[stage]),
    ),
    proofTimes: {},
  }))
  return funnelOf(OTHER_DOMAINS, slots)
}

export async function viewOverview(app: Services, typed = 'week'): Promise<Overview> {
  const period = Object.hasOwn(periods, typed) ? (typed as Period) : 'week'
  const { span, length } = periods[period]
  const from = startOf(span, Date.now()) - (length - 1) * SPANS[span]
  const starts = Array.from({ length }, (_, index) => from + index * SPANS[span])

  await app.funnel.flush()
  const names = await app.db.read((tx) => listBusiestDomains(tx, span, from, DOMAINS_SHOWN))
  const stored = await app.db.read((tx) => listSlots(tx, span, from, [ALL_DOMAINS, ...names]))
  const byKey = new Map<string, Slot>(stored.map((slot) => [`${slot.start} ${slot.domain}`, slot]))
  const slotsOf = (name: string) =>
    starts.map((start) => byKey.get(`${start} ${name}`) ?? noCounts())

  const total = funnelOf(ALL_DOMAINS, slotsOf(ALL_DOMAINS))
  const domains = names.map((name) =>
    funnelOf(displayAddress(`@${name}`).slice(1), slotsOf(name), total),
  )
  domains.sort((a, b) => Number(!!b.drop) - Number(!!a.drop))
  const remainder = remainderOf(total, domains)
  return {
    period,
    span,
    starts,
    total,
    domains: remainder.requested > 0 ? [...domains, remainder] : domains,
  }
}
