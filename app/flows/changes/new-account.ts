// Makes every account that is not imported.
import { chooseUsername, giveUsernames } from '~/accounts/usernames'
import { createUser, type NewUser, type User } from '~/accounts/users'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { asProperty } from '~/input/fields/values'
import { endPending } from '~/verification/pending'
import { limitsDomains } from '../rules/address-policy'
import type { Services } from '../services'
import { emitEvent } from '../team/events'
import { fieldsOf } from '../team/fields'
import { runInTransaction } from '../team/hooks'
import { applyInvitation } from './apply-invitation'
import type { InvitationDetails } from './open-invitations'

interface NewAccount extends NewUser {
  /** The user name as the operator typed it, if there is one. */
  username?: string
  /** True if the operator has made or invited it. */
  isChosen: boolean
}

/** Makes an account at an address that the caller has found free. `invitation` is the one that was used. */
export async function makeAccount(
  app: Services,
  tx: Tx,
  { username: typed, isChosen, ...details }: NewAccount,
  invitation?: InvitationDetails,
): Promise<Outcome<{ user: User }>> {
  const created = await createUser(tx, details)
  const { id, email, name } = created
  const chosen = typed === undefined ? undefined : await chooseUsername(tx, id, typed)
  if (chosen?.ok === false) return chosen
  await emitEvent(app, tx, 'user.created', {
    id,
    email,
    name,
    ...asProperty(fieldsOf(app, created)),
  })
  const plain = isChosen || limitsDomains(app.policy)
  const username = chosen?.username ?? (await giveUsernames(tx, [{ id, email, plain }])).get(id)
  const user = { ...created, username: username ?? null }
  // This ends a plain invitation. It also frees the send budget that "no account here" mails have used.
  await endPending(tx, { target: email })
  await runInTransaction(app, tx, 'afterSignup', user, invitedBy(invitation))
  return (invitation && (await applyInvitation(app, tx, user, invitation))) ?? { ok: true, user }
}

/** Returns what the signup hooks are told of an invitation. They hear only of the team's own. */
export function invitedBy(invitation?: InvitationDetails): { invitation?: { data: unknown } } {
  return invitation && !invitation.byOperator ? { invitation: { data: invitation.data } } : {}
}
