import type { Actor } from '~/accounts/admin/audit-log'
import type { User } from '~/accounts/users'
import type { Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import type { Services } from '../services'
import { runInTransaction } from '../team/hooks'
import { addToGroup } from './groups'
import type { InvitationDetails } from './open-invitations'

const ACTOR: Actor = { kind: 'app', name: 'An invitation' }

export async function applyInvitation(
  app: Services,
  tx: Tx,
  user: User,
  { groups, data, byOperator }: InvitationDetails,
): Promise<Refusal | undefined> {
  for (const group of groups) {
    const added = await addToGroup(app, tx, ACTOR, user, group)
    if (!added.ok) return added
  }
  if (!byOperator) await runInTransaction(app, tx, 'afterInvitation', user, { data })
  return undefined
}
