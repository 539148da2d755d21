// Handles the form of a take-back link. The owner chooses a password and passes the factor that the
// account had before the change. Only then is anything restored.
import { groupsOf } from '~/accounts/groups'
import { findOldestTakeBack } from '~/accounts/take-backs'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { askForSecondFactor } from '../admission/admit'
import { completeTakeBack } from '../admission/take-back'
import { checkPasswordIsNew } from '../changes/password-reuse'
import { needsSecondFactor } from '../rules/second-factor-policy'
import { planTakeBack, type TakeBackPlan } from '../rules/take-back-plan'
import type { Services } from '../services'
import type { Story } from '../story'
import { listWaysIn } from '../ways-in/all'

/** Refuses to leave out the last required factor, since the inbox alone could then set up its own. */
async function checkFactorStays(
  app: Services,
  tx: Tx,
  { user, snapshot }: TakeBackPlan,
  leftOut: string[],
): Promise<Refusal | undefined> {
  const factors = (await listWaysIn(tx, user.id, snapshot)).filter((wayIn) => wayIn.isSecondFactor)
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
