// Creates, finds and closes take-back links. Each is a verification, which holds the token, and a
// `TakeBack` row, which holds what to restore. This file keeps the two in step.
import type { ActivityKind } from '~/accounts/activity'
import { keepPasswordsUntil } from '~/accounts/earlier-passwords'
import type { Session } from '~/accounts/sessions'
import {
  deleteTakeBacks,
  findOldestTakeBack,
  findSnapshot,
  listOpenTakeBacks,
  storeTakeBack,
  updateTakeBacks,
  type NewTakeBack,
  type Snapshot,
  type TakeBack,
} from '~/accounts/take-backs'
import type { User } from '~/accounts/users'
import { ACCOUNT, LIFETIMES } from '~/base/limits'
import type { Outcome } from '~/base/outcome'
import { fromNow, NEVER } from '~/base/time'
import type { Tx } from '~/db/database'
import type { TakeBackLink } from '~/delivery/templates/take-back-link'
import { endVerifications, setExpiry } from '~/verification/pending'
import { TAKE_BACK } from '~/verification/purposes'
import type { Services, Visitor } from '../services'
import { linkPath } from '../story'
import { listWaysIn } from '../ways-in/all'

/** An open link, ready for a mail. With its id, a mail is retried until it expires. */
export interface OpenLink extends TakeBackLink {
  id: string
  /** True if no mail has had it yet. */
  isNew?: boolean
}

type NewChange = Omit<NewTakeBack, 'id'>

const idsOf = (links: TakeBack[]) => links.map(({ id }) => id)

/** Lets `link` stand for a later change too. Its snapshot is older, so it undoes that already. */
async function shareLink(tx: Tx, link: TakeBack, change: NewChange): Promise<void> {
  const snapshot = await findSnapshot(tx, link)
  const restored = snapshot ? await listWaysIn(tx, link.userId, snapshot) : []
  const used = `${link.waysIn} ${change.waysIn}`.split(' ')
  await updateTakeBacks(tx, [link], {
    sessionId: link.sessionId === change.sessionId ? link.sessionId : null,
    browser: link.browser === change.browser ? link.browser : '',
    waysIn: restored.flatMap(({ key }) => (used.includes(key) ? key : [])).join(' '),
    needsPasskey: link.needsPasskey || change.needsPasskey,
  })
  await keepOpenUntil(tx, [link], change.expiresAt)
}

/** Adds a link. Past a limit it shares the newest, so a thief's changes cannot make a take-back slow. */
async function addLink(
  app: Services,
  tx: Tx,
  change: NewChange,
  snapshot: Snapshot,
): Promise<{ link: TakeBack; isNew: boolean }> {
  const { userId, email, expiresAt } = change
  const open = await listOpenTakeBacks(tx, userId)
  const newest = open.findLast((link) => link.email === email)
  if (newest && open.length >= ACCOUNT.takeBackLinks) {
    await shareLink(tx, newest, change)
    return { link: newest, isNew: false }
  }
  const request = { purpose: TAKE_BACK, target: email, subject: userId }
  const { id } = (await app.issuer.issueLink(tx, request)).issued
  await setExpiry(tx, [id], expiresAt)
  return { link: await storeTakeBack(tx, { ...change, id }, snapshot), isNew: true }
}

/**
 * Gives the account's present address a link, and starts the week of all its links again.
 * `before` is the account just before `change`.
 */
export async function createTakeBackLink(
  app: Services,
  tx: Tx,
  { user, session }: { user: User; session: Pick<Session, 'id' | 'waysIn'> },
  { change, before }: { change: ActivityKind; before: Snapshot },
  { browser, userAgent }: Visitor,
): Promise<OpenLink | undefined> {
  const expiresAt = fromNow(LIFETIMES.takeBackLink)
  const by = { sessionId: session.id, waysIn: session.waysIn.join(' '), browser, userAgent }
  const what = { userId: user.id, email: user.email, change, needsPasskey: false }
  const made = { ...what, ...by, createdAt: new Date(), expiresAt }
  await keepOpenUntil(tx, await listOpenTakeBacks(tx, user.id, user.email), expiresAt)
  const { link, isNew } = await addLink(app, tx, made, before)
  const revealed = await revealLink(app, tx, { ...link, expiresAt })
  return revealed && { ...revealed, isNew }
}

/** Gives `email` links of its own to the same snapshots, with the same expiries. None is mailed. */
export async function copyLinks(
  app: Services,
  tx: Tx,
  links: TakeBack[],
  email: string,
): Promise<void> {
  for (const link of links) {
    const snapshot = await findSnapshot(tx, link)
    const hasCopy = (await listOpenTakeBacks(tx, link.userId, email)).some(
      ({ createdAt, change, sessionId, expiresAt }) =>
        +createdAt === +link.createdAt &&
        change === link.change &&
        sessionId === link.sessionId &&
        expiresAt >= link.expiresAt,
    )
    if (snapshot && !hasCopy) await addLink(app, tx, { ...link, email }, snapshot)
  }
}

/** Returns the URL that was mailed. Put it only in a mail to its address, never on a page. */
export async function revealLink(
  app: Services,
  tx: Tx,
  { id, change, createdAt, expiresAt }: TakeBack,
): Promise<OpenLink | undefined> {
  const token = await app.issuer.tokenOf(tx, id)
  if (!token) return undefined
  return { id, url: app.site.url + linkPath(token), change, changedAt: createdAt, expiresAt }
}

/** Finds an address's oldest open link. Mails repeat it, in case the first notice was lost. */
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

export async function closeLinks(tx: Tx, links: TakeBack[]): Promise<void> {
  await endVerifications(tx, idsOf(links))
  await deleteTakeBacks(tx, links)
}

export async function expireLinksAt(tx: Tx, links: TakeBack[], expiresAt: Date): Promise<void> {
  await setExpiry(tx, idsOf(links), expiresAt)
  await updateTakeBacks(tx, links, { expiresAt })
}

/** Extends links of one account, and keeps its earlier passwords for as long. */
export async function keepOpenUntil(tx: Tx, links: TakeBack[], expiresAt: Date): Promise<void> {
  const shorter = links.filter((link) => link.expiresAt < expiresAt)
  await expireLinksAt(tx, shorter, expiresAt)
  if (shorter[0]) await keepPasswordsUntil(tx, shorter[0].userId, expiresAt)
}

/** Stops the week of a disabled account's links, since nobody can use them meanwhile. */
export async function pauseLinks(tx: Tx, userId: string): Promise<void> {
  const links = await listOpenTakeBacks(tx, userId)
  for (const link of links) await updateTakeBacks(tx, [link], { pausedExpiresAt: link.expiresAt })
  await keepOpenUntil(tx, links, NEVER)
}

export async function resumeLinks(tx: Tx, userId: string, pausedMs: number): Promise<void> {
  const links = await listOpenTakeBacks(tx, userId)
  for (const link of links)
    if (link.pausedExpiresAt)
      await expireLinksAt(tx, [link], new Date(+link.pausedExpiresAt + pausedMs))
  await updateTakeBacks(tx, links, { pausedExpiresAt: null })
  await keepPasswordsUntil(tx, userId, fromNow(LIFETIMES.earlierPassword))
}
