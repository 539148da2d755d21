// Erases what names an account outside its own rows. The counts of guesses and requests stay for
// their 30 days, since they stop abuse.
import { anonymiseAuditEntries, listAuditedAddresses } from '~/accounts/admin/audit-log'
import { userIdOf, type User } from '~/accounts/users'
import type { Tx, Verification } from '~/db/database'
import { deleteAll, findAllBy, updateAll } from '~/db/direct'
import { TAKE_BACK } from '~/verification/purposes'
import { checkUsable } from '~/verification/rows'

/** Lists the account's present and earlier addresses, except those that another account has now. */
async function listOwnAddresses(tx: Tx, user: User, issued: Verification[]): Promise<string[]> {
  const links = issued.filter(({ purpose }) => purpose === TAKE_BACK)
  const earlier = [
    ...links.map(({ target }) => target),
    ...(await listAuditedAddresses(tx, user.id)),
  ]
  const own: string[] = []
  for (const address of new Set([user.email, ...earlier]))
    if (((await userIdOf(tx, address)) ?? user.id) === user.id) own.push(address)
  return own
}

/** Erases the traces. Call it last, once the account's own codes and links have ended. */
export async function eraseTraces(tx: Tx, user: User): Promise<void> {
  const issued = await tx.verification.findMany({ where: { subject: user.id } })
  const addresses = await listOwnAddresses(tx, user, issued)
  await anonymiseAuditEntries(tx, user.id, addresses)

  const recipients = [...addresses, ...(user.phone ? [user.phone] : [])]
  const verifications = [...issued, ...(await findAllBy(tx, 'Verification', 'target', addresses))]
  // What is still usable is somebody else's request, such as a new signup at the same address.
  const usable = verifications.filter(
    ({ state, expiresAt }) => expiresAt && !checkUsable({ state, expiresAt }),
  )
  const spared = new Set<string | null>(usable.map(({ id }) => id))
  const finished = verifications.map(({ id }) => id).filter((id) => !spared.has(id))
  const messages = [
    ...(await findAllBy(tx, 'Message', 'recipient', recipients)),
    ...(await findAllBy(tx, 'Message', 'verificationId', finished)),
  ]
  const messageIds = messages
    // The hook `beforeErase` may have written a last mail.
    .filter(({ status, template }) => status !== 'queued' || template !== 'own')
    .filter(({ verificationId }) => !spared.has(verificationId))
    .map(({ id }) => id)

  // The rows stay, so that a link can still say that it has ended.
  const blank = { target: '', copy: null, details: null, redirectTo: null, linkRedirectTo: null }
  await updateAll(tx, 'Verification', finished, blank)
  await deleteAll(tx, 'ApiRequest', finished)
  for (const model of ['MessageCopy', 'Message'] as const) await deleteAll(tx, model, messageIds)
  await tx.inboxMessage.deleteMany({ where: { recipient: { in: recipients } } })
}
