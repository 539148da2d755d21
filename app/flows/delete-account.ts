import { deleteUser, type User } from '~/accounts/users'
import { refuse, type Outcome } from '~/base/outcome'
import { until } from '~/base/time'
import type { Tx } from '~/db/database'
import { accountDeletedMail } from '~/delivery/templates/notices'
import { endEverything, endPending, findPending } from '~/verification/pending'
import { describeActor } from './announce'
import type { Services, Visitor } from './services'
import { asOwner } from './session'

export async function eraseAccount(app: Services, tx: Tx, user: User): Promise<void> {
  await app.authenticators.remove(tx, user.id)
  await endEverything(tx, user.id)
  await endPending(tx, { target: user.email })
  await deleteUser(tx, user)
}

export function deleteAccount(
  app: Services,
  visitor: Visitor,
  typedAddress: string,
): Promise<Outcome> {
  return asOwner(app, visitor, 'recent', async (tx, { user }) => {
    if (typedAddress !== user.email) return refuse('address-mismatch')
    // Otherwise a thief could change the address and then destroy what the owner would get back.
    const undo = await findPending(tx, 'undo-email-change', { subject: user.id })
    if (undo?.expiresAt) return refuse('undo-pending', { waitMs: until(undo.expiresAt) })

    await eraseAccount(app, tx, user)
    await app.outbox.queue(tx, user.email, accountDeletedMail(app.site, describeActor(visitor)))
    return { ok: true }
  })
}
