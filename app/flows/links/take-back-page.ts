// What pages and commands show of open links. Nothing here holds a token.
import { describeDevice } from '~/accounts/device'
import {
  findOldestTakeBack,
  lastExpiryOf,
  listOpenTakeBacks,
  type TakeBack,
} from '~/accounts/take-backs'
import type { Tx } from '~/db/database'
import { describeActivity } from '~/i18n/descriptions'
import type { Translator } from '~/i18n/translator'
import { displayAddress } from '~/input/address'
import type { Services, Visitor } from '../services'
import { listWaysIn, type ListedWayIn } from '../ways-in/all'
import { planTakeBack, type TakeBackPlan } from '../recovery/take-back'
import { listRestoredDetails, listUndoneChanges, type RestoredDetail } from './undone'

const CHANGES_LISTED = 10

export interface Change {
  description: string
  device: string
  createdAt: Date
}

export interface OpenChange extends Change {
  email: string
}

/** The changes that one address can still undo. */
export interface OpenChanges {
  email: string
  /** When its last link expires. Null while the account is disabled, since the week stands still. */
  until: Date | null
  /** The oldest of them. */
  changes: Change[]
  /** How many more there are. */
  more: number
}

export interface TakeBackPage extends Pick<OpenChanges, 'changes' | 'more'> {
  /** The change that this link was mailed for. There is none if it stands for several sessions. */
  own?: Change
  /** What it undoes besides `changes`. */
  alsoUndone: { description: string; at?: Date | null }[]
  details: RestoredDetail[]
  /** Those that will come back. `wasUsed` if one opened a session that changed the account elsewhere. */
  waysIn: (Pick<ListedWayIn, 'key' | 'title' | 'label' | 'since'> & { wasUsed: boolean })[]
  asksFor: TakeBackPlan['asksFor']
  /** A deleted account has no session for "This was me". Its address can be freed instead. */
  deleted: boolean
  /** The reader's browser made every change, so closing the link is offered first. */
  madeHere: boolean
}

function toChange({ change, userAgent, createdAt }: TakeBack, t: Translator): Change {
  return {
    description: describeActivity(t, change),
    device: describeDevice(userAgent, t),
    createdAt,
  }
}

function summarise(links: TakeBack[], t: Translator): Pick<OpenChanges, 'changes' | 'more'> {
  const changes = links.slice(0, CHANGES_LISTED).map((link) => toChange(link, t))
  return { changes, more: links.length - changes.length }
}

/** The oldest change by another browser that the address can still undo. */
export async function findOpenChange(
  tx: Tx,
  email: string,
  { t, browser }: Visitor,
): Promise<OpenChange | undefined> {
  const oldest = await findOldestTakeBack(tx, email)
  const links = oldest ? await listOpenTakeBacks(tx, oldest.userId, email) : []
  const link = links.find((one) => one.browser !== browser)
  return link && { ...toChange(link, t), email: displayAddress(email) }
}

/** Whether this browser made every change that a link can still undo. */
export async function areAllChangesFrom(tx: Tx, userId: string, browser: string): Promise<boolean> {
  return (await listOpenTakeBacks(tx, userId)).every((link) => link.browser === browser)
}

/** By address, the one with the oldest link first. */
export async function listOpenChanges(
  tx: Tx,
  userId: string,
  t: Translator,
): Promise<OpenChanges[]> {
  const links = await listOpenTakeBacks(tx, userId)
  return [...new Set(links.map(({ email }) => email))].map((email) => {
    const own = links.filter((link) => link.email === email)
    const until = own[0]?.pausedExpiresAt ? null : lastExpiryOf(own)
    return { email, until, ...summarise(own, t) }
  })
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
  // Not when and where the changes at other addresses were made: this inbox may be a thief's.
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
