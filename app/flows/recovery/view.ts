// What pages and commands show of open links. Nothing here holds a token.
import { describeDevice } from '~/accounts/device'
import { listOpenTakeBacks, type TakeBack } from '~/accounts/take-backs'
import type { Tx } from '~/db/database'
import { describeActivity } from '~/i18n/descriptions'
import type { Translator } from '~/i18n/translator'
import { planTakeBack } from './take-back'

const CHANGES_LISTED = 10

export interface Change {
  description: string
  device: string
  createdAt: Date
}

/** The changes that one address can still undo. */
export interface OpenChanges {
  email: string
  /** When its last link expires. */
  until: Date
  /** The oldest of them. */
  changes: Change[]
  /** How many more there are. */
  more: number
}

export interface TakeBackPage extends Pick<OpenChanges, 'changes' | 'more'> {
  /** The change that this link was mailed for. */
  own: Change
  asksForAuthenticator: boolean
  /** A deleted account has no session, so nobody can say "This was me". */
  canConfirm: boolean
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

/** By address, the one with the oldest link first. */
export async function listOpenChanges(
  tx: Tx,
  userId: string,
  t: Translator,
): Promise<OpenChanges[]> {
  const links = await listOpenTakeBacks(tx, userId)
  return [...new Set(links.map(({ email }) => email))].map((email) => {
    const own = links.filter((link) => link.email === email)
    const until = own.reduce((last, { expiresAt }) => Math.max(last, +expiresAt), 0)
    return { email, until: new Date(until), ...summarise(own, t) }
  })
}

export async function viewTakeBack(
  tx: Tx,
  id: string,
  t: Translator,
): Promise<TakeBackPage | undefined> {
  const plan = await planTakeBack(tx, id)
  if (!plan) return undefined
  const { used, user, snapshot } = plan
  // Not the changes made at other addresses: this inbox may be a thief's.
  const links = await listOpenTakeBacks(tx, user.id, used.email)
  return {
    ...summarise(links, t),
    own: toChange(used, t),
    asksForAuthenticator: snapshot.authenticator !== null,
    canConfirm: user.deletedAt === null,
  }
}
