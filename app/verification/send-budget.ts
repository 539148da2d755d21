// Keeps strangers from flooding an inbox without keeping its owner out: a request is refused
// only while a message with a live link is already there.
import { SENDS } from '~/base/limits'
import { refuse, type Refusal } from '~/base/outcome'
import { ago, DAY, isAhead, until } from '~/base/time'
import type { Tx, Verification } from '~/db/database'
import { limitTo, sql } from '~/db/sql'
import { sameTopic, type Topic } from './rows'

type Sent = Pick<Verification, 'state' | 'browser' | 'sends' | 'lastSentAt' | 'expiresAt'>

/** How long until a code can be sent again; 0 or less if it can. */
export function pauseLeft(lastSentAt: Date): number {
  return isAhead(lastSentAt) ? 0 : until(lastSentAt) + SENDS.resendPause
}

/**
 * With `seenBy`, it says only what that browser's own requests imply, as if none had been ended.
 * A page can show that, since it does not change when the owner signs in.
 */
export async function checkSendAllowed(
  tx: Tx,
  topic: Topic,
  seenBy?: string,
): Promise<Refusal | undefined> {
  await tx.$lock(topic.target)
  // Unexpired rows come first. This many rows are always enough to reach the daily limit.
  const rows = await tx.$direct.query<Sent>(sql`
    SELECT state, browser, sends, "lastSentAt", "expiresAt" FROM "Verification"
    WHERE ${sameTopic(topic)} AND "expiresAt" > ${ago(DAY)} AND sends > 0
    ORDER BY "expiresAt" DESC ${limitTo(2 * SENDS.perDay)}`)

  let today = 0
  let unspent = 0
  let waitMs = 0
  for (const { state, browser, sends, lastSentAt, expiresAt } of rows) {
    if (until(lastSentAt) > -DAY) today += sends
    const counts = seenBy ? browser === seenBy && state !== 'spent' : state === 'pending'
    if (!counts || !expiresAt || until(expiresAt) <= 0) continue
    unspent += sends
    waitMs = Math.max(waitMs, until(expiresAt))
  }
  const limit = today >= SENDS.perDay ? 1 : SENDS.unspent
  return unspent >= limit ? refuse('inbox-full', { waitMs }) : undefined
}
