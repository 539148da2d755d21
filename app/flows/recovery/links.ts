// Opening, finding and closing take-back links. Each is a verification, which holds the token, and
// a `TakeBack` row, which holds what to restore. This file keeps the two in step.
import type { ActivityKind } from '~/accounts/activity'
import {
  deleteTakeBack,
  extendTakeBack,
  findOldestTakeBack,
  findSnapshot,
  storeTakeBack,
  type Snapshot,
  type TakeBack,
} from '~/accounts/take-backs'
import type { User } from '~/accounts/users'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import type { TakeBackLink } from '~/delivery/templates/take-back-link'
import { endVerification } from '~/verification/pending'
import { TAKE_BACK } from '~/verification/purposes'
import type { Services, Visitor } from '../services'
import { linkPath } from '../story'

/** An open link, ready for a mail. With its id, a mail is retried until it expires. */
export interface OpenLink extends TakeBackLink {
  id: string
}

type Described = Pick<TakeBack, 'id' | 'change' | 'createdAt' | 'expiresAt'>

function toOpenLink(app: Services, takeBack: Described, token: string): OpenLink {
  const { id, change, createdAt, expiresAt } = takeBack
  return { id, url: app.site.url + linkPath(token), change, changedAt: createdAt, expiresAt }
}

/** Opens a link for the account's present address. `before` is the account just before `change`. */
export async function openLink(
  app: Services,
  tx: Tx,
  { id: userId, email }: User,
  { change, before }: { change: ActivityKind; before: Snapshot },
  { browser, userAgent }: Visitor,
): Promise<OpenLink> {
  const request = { purpose: TAKE_BACK, target: email, subject: userId }
  const { issued, secrets } = await app.issuer.issueLink(tx, request)
  const { id, createdAt, expiresAt } = issued
  const takeBack = { id, userId, email, change, browser, userAgent, createdAt, expiresAt }
  await storeTakeBack(tx, takeBack, before)
  return toOpenLink(app, takeBack, secrets.token)
}

/** Gives `email` a link of its own to the same snapshot, with the same expiry. It is not mailed. */
export async function copyLink(
  app: Services,
  tx: Tx,
  takeBack: TakeBack,
  email: string,
): Promise<void> {
  const snapshot = await findSnapshot(tx, takeBack)
  if (!snapshot) return
  const request = { purpose: TAKE_BACK, target: email, subject: takeBack.userId }
  const { id } = (await app.issuer.issueLink(tx, request)).issued
  await app.issuer.setExpiry(tx, id, takeBack.expiresAt)
  await storeTakeBack(tx, { ...takeBack, id, email }, snapshot)
}

/** The same link that was mailed. Put it only in a mail to its address, never on a page. */
export async function revealLink(
  app: Services,
  tx: Tx,
  takeBack: TakeBack,
): Promise<OpenLink | undefined> {
  const token = await app.issuer.tokenOf(tx, takeBack.id)
  return token ? toOpenLink(app, takeBack, token) : undefined
}

/** The oldest open link of an address, for a mail to it, in case the first notice was lost. */
export async function findLinkFor(
  app: Services,
  tx: Tx,
  email: string,
): Promise<OpenLink | undefined> {
  const oldest = await findOldestTakeBack(tx, email)
  return oldest && revealLink(app, tx, oldest)
}

/** Marks the link as used. The caller closes it, and others of the account with it. */
export function spendLink(app: Services, tx: Tx, takeBack: TakeBack): Promise<Outcome> {
  const { id, email, userId, createdAt } = takeBack
  return app.verifier.spend(tx, {
    issued: { id, purpose: TAKE_BACK, target: email, subject: userId, createdAt },
  })
}

/** One by one: a thief can open more links than a single query takes parameters. */
export async function closeLinks(tx: Tx, takeBacks: TakeBack[]): Promise<void> {
  for (const takeBack of takeBacks) {
    await endVerification(tx, takeBack.id)
    await deleteTakeBack(tx, takeBack)
  }
}

export async function keepOpenUntil(
  app: Services,
  tx: Tx,
  takeBack: TakeBack,
  expiresAt: Date,
): Promise<TakeBack> {
  if (takeBack.expiresAt >= expiresAt) return takeBack
  await app.issuer.setExpiry(tx, takeBack.id, expiresAt)
  await extendTakeBack(tx, takeBack, expiresAt)
  return { ...takeBack, expiresAt }
}
