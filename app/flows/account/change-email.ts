import type { User } from '~/accounts/users'
import { SENDS } from '~/base/limits'
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { charge, dailyWait } from '~/db/ledger'
import { addressTakenMail } from '~/delivery/templates/answers'
import { changeEmailMail } from '~/delivery/templates/codes'
import { checkHookAllows, toHookUser } from '../team/hooks'
import { HOME } from '../rules/pages'
import { composeForNewAddress } from '../codes/compose'
import { changeAddress } from '../changes/move-address'
import type { Services, Visitor } from '../services'
import { checkSignedIn } from '../session'
import type { Story } from '../story'

const composeMail = composeForNewAddress(changeEmailMail, addressTakenMail)

/** Or someone whose address the hook refuses could sign up with another, and move there. */
async function askHook(
  app: Services,
  tx: Tx,
  account: User,
  email: string,
  visitor: Visitor,
): Promise<Refusal | undefined> {
  const user = await toHookUser(app, tx, account)
  const input = {
    email,
    name: user.name,
    fields: user.fields,
    method: 'email-change',
    user,
  } as const
  return checkHookAllows(app, tx, 'beforeSignup', input, visitor)
}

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
    const changed =
      (await askHook(app, tx, owner.user, target, visitor)) ??
      (await changeAddress(app, tx, owner, target, visitor))
    return changed.ok ? { ok: true, next: `${HOME}?done=email` } : changed
  },
}
