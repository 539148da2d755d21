// What a take-back link restores.
import { listPasskeys, restorePasskeys } from '~/accounts/passkeys'
import { listRecoveryCodes, restoreRecoveryCodes } from '~/accounts/recovery-codes'
import { listIdentities, restoreIdentities } from '~/accounts/sso/identities'
import type { Snapshot } from '~/accounts/take-backs'
import { updateUser, type User } from '~/accounts/users'
import type { Tx } from '~/db/database'
import type { Services } from '../services'

/** The account as it is now. With `before`, leaves out what was added from that moment on. */
export async function takeSnapshot(
  app: Services,
  tx: Tx,
  { id, name, language, phone, phoneSince, authenticatorSince }: User,
  before?: Date,
): Promise<Snapshot> {
  const existed = (since: Date | null) => !before || !since || since < before
  const idsOf = (rows: { id: string; createdAt: Date }[]) =>
    rows.filter((row) => existed(row.createdAt)).map((row) => row.id)
  const key = await app.authenticators.findActive(tx, id)
  return {
    name,
    language,
    phone:
      phone && existed(phoneSince)
        ? { number: phone, since: phoneSince?.toISOString() ?? null }
        : null,
    authenticator:
      key && authenticatorSince && existed(authenticatorSince)
        ? { id: key.id, since: authenticatorSince.toISOString() }
        : null,
    recoveryCodeIds: idsOf(await listRecoveryCodes(tx, id)),
    passkeyIds: idsOf(await listPasskeys(tx, id)),
    identityIds: idsOf(await listIdentities(tx, id)),
  }
}

/** Sets everything that a snapshot holds, and brings a deleted account back. */
export async function restoreSnapshot(
  app: Services,
  tx: Tx,
  user: User,
  { name, language, phone, authenticator, recoveryCodeIds, passkeyIds, identityIds = [] }: Snapshot,
): Promise<User> {
  await app.authenticators.keepOnly(tx, user.id, authenticator?.id ?? null)
  await restoreRecoveryCodes(tx, user.id, recoveryCodeIds)
  await restorePasskeys(tx, user.id, passkeyIds)
  await restoreIdentities(tx, user.id, identityIds)
  return updateUser(tx, user, {
    name,
    language,
    phone: phone?.number ?? null,
    phoneSince: phone?.since ? new Date(phone.since) : null,
    authenticatorSince: authenticator && new Date(authenticator.since),
    deletedAt: null,
    deletedEmail: null,
  })
}
