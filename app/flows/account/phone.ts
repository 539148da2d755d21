import { updateUser } from '~/accounts/users'
import { refuse, type Outcome } from '~/base/outcome'
import { charge } from '~/db/ledger'
import { phoneText } from '~/delivery/templates/codes'
import { changeWayIn } from '../changes/change-way-in'
import { HOME } from '../rules/pages'
import { textBudget, waitForText } from '../rules/send-limits'
import type { Services, Visitor } from '../services'
import { asOwner, checkSignedIn } from '../session'
import type { Story } from '../story'

/** A proved way to reach someone. It signs nobody in. */
export const phone: Story = {
  startsAt: '/account/phone',

  async subjectOf(app, tx, target, visitor) {
    const owner = await checkSignedIn(app, tx, visitor, 'recent')
    if (!owner.ok) return owner
    const waitMs = Math.max(await waitForText(tx, owner.user.id), await waitForText(tx, target))
    return waitMs ? refuse('phone-budget', { waitMs }) : owner.user.id
  },

  async compose(_app, tx, { subject, target }, details, brand) {
    await charge(tx, textBudget(subject ?? ''))
    await charge(tx, textBudget(target))
    return phoneText(brand, details)
  },

  async accept(app, tx, { target }, visitor) {
    const owner = await checkSignedIn(app, tx, visitor, 'signed-in')
    if (!owner.ok) return owner
    const isChange = owner.user.phone !== null
    return changeWayIn(
      app,
      tx,
      owner,
      visitor,
      isChange ? 'phone-changed' : 'phone-added',
      async () => {
        await updateUser(tx, owner.user, { phone: target, phoneSince: new Date() })
        return { ok: true as const, next: `${HOME}?done=${isChange ? 'phone-changed' : 'phone'}` }
      },
    )
  },
}

export function removePhone(app: Services, visitor: Visitor): Promise<Outcome> {
  return asOwner(app, visitor, 'recent', async (tx, owner) => {
    if (!owner.user.phone) return { ok: true }
    return changeWayIn(app, tx, owner, visitor, 'phone-removed', async () => {
      await updateUser(tx, owner.user, { phone: null, phoneSince: null })
      return { ok: true as const }
    })
  })
}
