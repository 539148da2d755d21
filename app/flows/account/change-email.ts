import { SENDS } from '~/base/limits'
import { refuse } from '~/base/outcome'
import { charge, dailyWait } from '~/db/ledger'
import { addressTakenMail } from '~/delivery/templates/answers'
import { changeEmailMail } from '~/delivery/templates/codes'
import { HOME } from '../journey/pages'
import { composeForNewAddress } from '../recovery/compose'
import { changeAddress } from '../recovery/move-address'
import { checkSignedIn } from '../session'
import type { Story } from '../story'

const composeMail = composeForNewAddress(changeEmailMail, addressTakenMail)

/** Nothing changes until the signed-in owner has proved the new address. */
export const changeEmail: Story = {
  startsAt: '/account/email',

  async subjectOf(app, tx, target, visitor) {
    const owner = await checkSignedIn(app, tx, visitor, 'recent')
    if (!owner.ok) return owner
    if (owner.user.email === target) return refuse('address-unchanged')
    const waitMs = await dailyWait(tx, `change-email:${owner.user.id}`, SENDS.addressChangesPerDay)
    return waitMs ? refuse('email-change-budget', { waitMs }) : owner.user.id
  },

  async compose(app, tx, issued, details, brand) {
    await charge(tx, `change-email:${issued.subject}`)
    return composeMail(app, tx, issued, details, brand)
  },

  async accept(app, tx, { target }, visitor) {
    const owner = await checkSignedIn(app, tx, visitor, 'signed-in')
    if (!owner.ok) return owner
    const changed = await changeAddress(app, tx, owner, target, visitor)
    return changed.ok ? { ok: true, next: `${HOME}?done=email` } : changed
  },
}
