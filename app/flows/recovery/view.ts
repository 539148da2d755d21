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
import { planTakeBack, type TakeBackPlan } from './take-back'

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
  /** The change that this link was mailed for. */
  own: Change
  /** Those that will come back. */
  waysIn: Pick<ListedWayIn, 'key' | 'title' | 'label' | 'since'>[]
  asksFor: TakeBackPlan['asksFor']
  /** A deleted account has no session for "This was me". It can be erased for good instead. */
  deleted: boolean
  /** The reader's browser made the change, so closing the link is offered first. */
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

/** The oldest change that the address can still undo, for the pages on the way in. */
export async function findOpenChange(
  tx: Tx,
  email: string,
  t: Translator,
): Promise<OpenChange | undefined> {
  const oldest = await findOldestTakeBack(tx, email)
  return oldest && { ...toChange(oldest, t), email: displayAddress(email) }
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
  // Not the changes made at other addresses: this inbox may be a thief's.
  const links = await listOpenTakeBacks(tx, user.id, used.email)
  const waysIn = await listWaysIn(tx, user.id, snapshot)
  return {
    ...summarise(links, t),
    waysIn: waysIn.map(({ key, title, label, since }) => ({ key, title, label, since })),
    own: toChange(used, t),
    asksFor: plan.asksFor,
    deleted: user.deletedAt !== null,
    madeHere: used.browser === browser,
  }
}
