// The console's forms that make and change an account.
import { findUserEvenIfDeleted } from '~/accounts/users'
import { isRefusal, refuse, refuseOperator, type Outcome } from '~/base/outcome'
import type { Typed } from '~/input/fields/parse'
import { GROUP_NAME_RULE, parseGroup, parseGroups } from '~/input/group'
import { addToGroup, removeFromGroup } from '../changes/groups'
import { checkAddressAllowed } from '../rules/address-policy'
import type { Services, Visitor } from '../services'
import { changeFieldsByForm } from '../team/operator-fields'
import { asAdmin } from './access'
import { changeAccount, isAccountChange, recover } from './accounts'
import { explainToOperator } from './invite'
import { changeProfile, createAccountFor } from './profile'

const OWN_ACCOUNT = refuseOperator(
  'Nobody recovers their own account here. Ask another administrator, or use "countersign users recover".',
)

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
    if (intent === 'username')
      return changeProfile(app, tx, actor, user, { username: typed.username ?? '' })
    if (intent === 'recover')
      return user.id === actor.id ? OWN_ACCOUNT : recover(app, tx, actor, user, email)
    if (intent !== 'add-group' && intent !== 'remove-group') return refuse('not-found')
    const group = parseGroup(typedGroup)
    if (!group) return refuseOperator(`A group's name has ${GROUP_NAME_RULE}.`, 'group')
    return (intent === 'add-group' ? addToGroup : removeFromGroup)(app, tx, actor, user, group)
  })
}

/** Its owner proves the address at the first sign-in. */
export async function addUser(
  app: Services,
  visitor: Visitor,
  { email, name, groups: typed }: { email: string; name: string | null; groups: string },
): Promise<Outcome<{ id: string }>> {
  const groups = parseGroups(typed)
  if (isRefusal(groups)) return groups
  const made = await asAdmin(app, visitor, (tx, actor) =>
    createAccountFor(app, tx, actor, email, { name, groups }),
  )
  return made.ok ? { ok: true, id: made.user.id } : explainToOperator(made)
}
