// Using a take-back link: a new password or none, what the account asked for beyond the inbox
// before the change, and then everything at once.
import { groupsOf } from '~/accounts/groups'
import {
  findOldestTakeBack,
  findOpenTakeBack,
  listOpenTakeBacks,
  findSnapshot,
  type Snapshot,
  type TakeBack,
} from '~/accounts/take-backs'
import { findUserEvenIfDeleted, type User } from '~/accounts/users'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { askForSecondFactor } from '../admission/admit'
import type { Entry } from '../admission/methods'
import { openSession } from '../admission/open-session'
import { emitEvent } from '../team/events'
import { needsSecondFactor } from '../rules/second-factor-policy'
import { HOME } from '../rules/pages'
import { isPasskeyRequired } from '../rules/passkeys-only'
import { recordAndNotify } from '../changes/record-and-notify'
import type { Services, Step, Visitor } from '../services'
import { setPassword } from '../changes/set-password'
import type { Story } from '../story'
import { eraseRemovedWaysIn, listWaysIn, withoutWaysIn } from '../ways-in/all'
import { isKeyOf } from '../ways-in/keys'
import { settleOtherLinks } from '../changes/link-order'
import { closeLinks, spendLink } from '../changes/take-back-links'
import { moveAddress } from '../changes/move-address'
import { checkPasswordIsNew } from '../changes/password-reuse'
import { restoreSnapshot } from '../changes/snapshot'

/** What using a link would do right now. */
export interface TakeBackPlan {
  /** The link that is being used. */
  used: TakeBack
  /** The oldest open link of the same address. Its snapshot is the one restored. */
  oldest: TakeBack
  snapshot: Snapshot
  /** The account as it is now: perhaps at another address, perhaps deleted. */
  user: User
  /** What must be passed first. A recovery code of the snapshot stands in, but not for `passkey-alone`. */
  asksFor?: 'passkey-alone' | 'passkey' | 'authenticator'
}

export async function planTakeBack(
  app: Services,
  tx: Tx,
  id: string,
): Promise<TakeBackPlan | undefined> {
  const used = await findOpenTakeBack(tx, id)
  const oldest = used && (await findOldestTakeBack(tx, used.email))
  const user = used && (await findUserEvenIfDeleted(tx, { id: used.userId }))
  const snapshot = oldest && (await findSnapshot(tx, oldest))
  if (!used || !oldest || !user || !snapshot) return undefined
  const plan = { used, oldest, user, snapshot }
  const hadPasskey = snapshot.passkeyIds.length > 0
  if (hadPasskey && oldest.needsPasskey) return { ...plan, asksFor: 'passkey-alone' }
  const isRequired = isPasskeyRequired(app, { groups: await groupsOf(tx, user.id) })
  if (hadPasskey && (snapshot.passkeysOnlySince || isRequired))
    return { ...plan, asksFor: 'passkey' }
  return snapshot.authenticator ? { ...plan, asksFor: 'authenticator' } : plan
}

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

/** Call it only once what the plan asks for has been passed: `passed` is its key. */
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

/** Where a passkey is required, the inbox alone must not be able to drop it and set up its own factor. */
async function checkFactorStays(
  app: Services,
  tx: Tx,
  { user, snapshot }: TakeBackPlan,
  leftOut: string[],
): Promise<Refusal | undefined> {
  const factors = (await listWaysIn(tx, user.id, snapshot)).filter((way) => way.isSecondFactor)
  if (factors.length === 0 || factors.some(({ key }) => !leftOut.includes(key))) return undefined
  const groups = await groupsOf(tx, user.id)
  return needsSecondFactor(app, { groups }) ? refuse('last-second-factor') : undefined
}

export const takeBack: Story = {
  withPassword: {
    spendsLinkItself: true,
    checkAllowed: async (_app, tx, target) =>
      (await findOldestTakeBack(tx, target))?.pausedExpiresAt ? refuse('link-paused') : undefined,
    checkPassword: checkPasswordIsNew,

    async accept(app, tx, { id, passwordHash, leftOut = [] }, visitor) {
      const plan = await planTakeBack(app, tx, id)
      if (!plan) return refuse('ended')
      if (!plan.asksFor)
        return (
          (await checkFactorStays(app, tx, plan, leftOut)) ??
          completeTakeBack(app, tx, plan, { passwordHash, leftOut }, visitor)
        )
      return askForSecondFactor(app, tx, { ...plan.user, email: plan.used.email }, visitor, {
        proof: 'inbox',
        redirectTo: null,
        passwordHash: passwordHash ?? undefined,
        takeBackId: id,
        leftOut: leftOut.join(' '),
      })
    },
  },
}
