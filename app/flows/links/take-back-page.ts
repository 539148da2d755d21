// Describes the page of a take-back link.
import { listOpenTakeBacks } from '~/accounts/take-backs'
import type { Tx } from '~/db/database'
import { describeActivity } from '~/i18n/descriptions'
import {
  CHANGES_LISTED,
  summarise,
  toChange,
  type Change,
  type OpenChanges,
} from '../rules/open-changes'
import { planTakeBack, type TakeBackPlan } from '../rules/take-back-plan'
import type { Services, Visitor } from '../services'
import { listWaysIn, type ListedWayIn } from '../ways-in/all'
import { listRestoredDetails, listUndoneChanges, type RestoredDetail } from './undone'

export interface TakeBackPage extends Pick<OpenChanges, 'changes' | 'more'> {
  /** The change that this link was mailed for. There is none if it stands for several sessions. */
  own?: Change
  /** What it undoes besides `changes`. */
  alsoUndone: { description: string; at?: Date | null }[]
  details: RestoredDetail[]
  /** The ways in that come back. `wasUsed` marks one by which another browser got in to make a change. */
  waysIn: (Pick<ListedWayIn, 'key' | 'title' | 'label' | 'since'> & { wasUsed: boolean })[]
  asksFor: TakeBackPlan['asksFor']
  /** A deleted account has no session for "This was me". Its address can be freed instead. */
  deleted: boolean
  /** The reader's browser made every change, so closing the link is offered first. */
  madeHere: boolean
}

export async function viewTakeBack(
  app: Services,
  tx: Tx,
  id: string,
  { t, browser }: Visitor,
): Promise<TakeBackPage | undefined> {
  const plan = await planTakeBack(app, tx, id)
  if (!plan) return undefined
  const { used, user, snapshot } = plan
  const undoable = (await listOpenTakeBacks(tx, user.id)).filter(({ rank }) => rank >= used.rank)
  const usedElsewhere = undoable.flatMap((link) =>
    link.browser === browser ? [] : link.waysIn.split(' '),
  )
  // It leaves out when and where changes at other addresses were made, since this inbox may be a thief's.
  const links = undoable.filter(({ email }) => email === used.email)
  const undone = await listUndoneChanges(app, tx, plan)
  for (const link of links.slice(0, CHANGES_LISTED)) {
    const index = undone.findIndex(({ change }) => change === link.change)
    if (index >= 0) undone.splice(index, 1)
  }
  return {
    ...summarise(links, t),
    own: used.sessionId ? toChange(used, t) : undefined,
    alsoUndone: undone.map(({ change, at }) => ({ description: describeActivity(t, change), at })),
    details: await listRestoredDetails(app, tx, plan, t),
    waysIn: (await listWaysIn(tx, user.id, snapshot)).map(({ key, title, label, since }) => {
      return { key, title, label, since, wasUsed: usedElsewhere.includes(key) }
    }),
    asksFor: plan.asksFor,
    deleted: user.deletedAt !== null,
    madeHere: undoable.every((link) => link.browser === browser),
  }
}
