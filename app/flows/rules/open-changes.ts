// Describes the changes that can still be taken back, for pages and commands. It reveals no token.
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
import type { Visitor } from '../services'

export const CHANGES_LISTED = 10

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

export function toChange({ change, userAgent, createdAt }: TakeBack, t: Translator): Change {
  return {
    description: describeActivity(t, change),
    device: describeDevice(userAgent, t),
    createdAt,
  }
}

export function summarise(links: TakeBack[], t: Translator): Pick<OpenChanges, 'changes' | 'more'> {
  const changes = links.slice(0, CHANGES_LISTED).map((link) => toChange(link, t))
  return { changes, more: links.length - changes.length }
}

/** Finds the oldest change that the address can still take back, among those of other browsers. */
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

/** Tells whether this browser made every change that can still be taken back. */
export async function areAllChangesFrom(tx: Tx, userId: string, browser: string): Promise<boolean> {
  return (await listOpenTakeBacks(tx, userId)).every((link) => link.browser === browser)
}

/** Lists the open changes by address. The address with the oldest link comes first. */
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
