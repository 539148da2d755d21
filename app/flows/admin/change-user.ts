// The forms on the console's page about an account.
import { findUserEvenIfDeleted } from '~/accounts/users'
import { refuse, refuseOperator, type Outcome } from '~/base/outcome'
import type { Typed } from '~/input/fields/parse'
import { GROUP_NAME_RULE, parseGroup } from '~/input/group'
import { checkAddressAllowed } from '../address-policy'
import { changeFieldsByForm } from '../fields/operator'
import type { Services, Visitor } from '../services'
import { asAdmin } from './access'
import { addToGroup, changeAccount, isAccountChange, recover, removeFromGroup } from './accounts'

export interface UserChange {
  intent: string
  /** The new address for `recover`, and the present one to confirm `delete`. */
  email?: string
  group: string
  /** The whole form, for its user fields. */
  typed: Typed
}

export async function changeUser(
  app: Services,
  visitor: Visitor,
  id: string,
  { intent, email, group: typedGroup, typed }: UserChange,
): Promise<Outcome> {
  const movesTo = intent === 'recover' && email
  const notAllowed = movesTo && (await checkAddressAllowed(app.policy, movesTo, { isNew: true }))
  if (notAllowed) return notAllowed

  return asAdmin(app, visitor, async (tx, actor): Promise<Outcome> => {
    const user = await findUserEvenIfDeleted(tx, { id })
    if (!user) return refuse('not-found')
    if (intent === 'delete' && email !== user.email)
      return refuseOperator("Type the account's address to confirm.", 'email')
    if (isAccountChange(intent)) return changeAccount(app, tx, actor, user, intent)
    if (intent === 'fields') return changeFieldsByForm(app, tx, actor, user, typed)
    if (intent === 'recover') return recover(app, tx, actor, user, email)
    if (intent !== 'add-group' && intent !== 'remove-group') return refuse('not-found')
    const group = parseGroup(typedGroup)
    if (!group) return refuseOperator(`A group's name has ${GROUP_NAME_RULE}.`, 'group')
    return (intent === 'add-group' ? addToGroup : removeFromGroup)(app, tx, actor, user, group)
  })
}
