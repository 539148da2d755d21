// Restores the account and signs its owner in, as the last step of a take-back.
import { listOpenTakeBacks } from '~/accounts/take-backs'
import type { Tx } from '~/db/database'
import { settleOtherLinks } from '../changes/link-order'
import { moveAddress } from '../changes/move-address'
import { recordAndNotify } from '../changes/record-and-notify'
import { setPassword } from '../changes/set-password'
import { restoreSnapshot } from '../changes/snapshot'
import { closeLinks, spendLink } from '../changes/take-back-links'
import { HOME } from '../rules/pages'
import type { TakeBackPlan } from '../rules/take-back-plan'
import type { Services, Step, Visitor } from '../services'
import { emitEvent } from '../team/events'
import { eraseRemovedWaysIn, withoutWaysIn } from '../ways-in/all'
import { isKeyOf } from '../ways-in/keys'
import type { Entry } from './methods'
import { openSession } from './open-session'

/** What the owner chose on the link's page. */
interface Choices {
  passwordHash: string | null
  /** The keys of the ways in that are not to come back. */
  leftOut?: string[]
}

function entryAfter(passed?: string): Omit<Entry, 'redirectTo'> {
  if (!passed) return { method: 'take-back' }
  if (isKeyOf('passkey', passed)) return { method: 'take-back-by-passkey', waysIn: [passed] }
  return { method: 'take-back', secondFactor: 'second-factor', waysIn: [passed] }
}

/** Takes the account back. Call it only after what the plan asks for was passed: `passed` is its key. */
export async function completeTakeBack(
  app: Services,
  tx: Tx,
  { used, oldest, snapshot, user: before }: TakeBackPlan,
  { passwordHash, leftOut = [] }: Choices,
  visitor: Visitor,
  passed?: string,
): Promise<Step> {
  const spent = await spendLink(app, tx, used)
  if (!spent.ok) return spent
  const moved = await moveAddress(app, tx, before, used.email)
  if (!moved.ok) return moved
  const wanted = await withoutWaysIn(tx, before.id, snapshot, ({ key }) => leftOut.includes(key))
  const user = await restoreSnapshot(app, tx, moved.user, wanted)

  await settleOtherLinks(app, tx, user, oldest, visitor, before.email)
  await closeLinks(tx, await listOpenTakeBacks(tx, user.id, used.email))
  await eraseRemovedWaysIn(app, tx, user.id)

  const restored = await setPassword(app, tx, user, passwordHash, { browser: visitor.browser })
  await recordAndNotify(app, tx, restored, 'taken-back', visitor, { always: true })
  await emitEvent(app, tx, 'user.taken_back', { id: user.id, email: user.email })
  return openSession(app, tx, user, visitor, {
    ...entryAfter(passed),
    redirectTo: `${HOME}?done=taken-back`,
  })
}
