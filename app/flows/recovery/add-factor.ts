// Adding a way to sign in. A password alone must not be able to lock the inbox out.
import { listIdentities } from '~/accounts/sso/identities'
import {
  listOpenTakeBacks,
  findSnapshot,
  writeSnapshot,
  type Snapshot,
} from '~/accounts/take-backs'
import { findUser, type User } from '~/accounts/users'
import type { Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { announce } from '../announce'
import type { Services, Visitor } from '../services'
import type { Owner } from '../session'
import { eraseUnlessRestorable } from './erase'
import { openLink } from './links'
import { takeSnapshot } from './snapshot'

/** New recovery codes count too: whoever holds them passes the second factor. */
type FactorChange =
  'authenticator-added' | 'recovery-codes-renewed' | 'passkey-added' | 'provider-linked'

/**
 * A factor added by someone who proved this very inbox is not the work of a password thief. The
 * inbox's open links therefore keep it, or a later thief of the inbox could strip it.
 */
async function keepThroughOpenLinks(
  app: Services,
  tx: Tx,
  user: User,
  before: Snapshot,
): Promise<void> {
  const links = await listOpenTakeBacks(tx, user.id, user.email)
  const changed = links.length > 0 && (await findUser(tx, { id: user.id }))
  if (!changed) return
  const after = await takeSnapshot(app, tx, changed)
  const addedKey = after.authenticator?.id !== before.authenticator?.id
  const added = (list: 'passkeyIds' | 'identityIds') =>
    after[list]?.filter((id) => !before[list]?.includes(id)) ?? []
  const [addedPasskeys, addedIdentities] = [added('passkeyIds'), added('identityIds')]

  for (const link of links) {
    const saved = await findSnapshot(tx, link)
    if (!saved) continue
    // A link that already asks for an older authenticator goes on asking for that one.
    const { authenticator, recoveryCodeIds } = addedKey && !saved.authenticator ? after : saved
    const passkeyIds = [...saved.passkeyIds, ...addedPasskeys]
    const identityIds = [...(saved.identityIds ?? []), ...addedIdentities]
    await writeSnapshot(tx, link, {
      ...saved,
      authenticator,
      recoveryCodeIds,
      passkeyIds,
      identityIds,
    })
  }
}

/** Runs `add` and announces it. If the session is weak, the notice carries a take-back link. */
export async function addFactor<T extends Outcome>(
  app: Services,
  tx: Tx,
  { user, session }: Owner,
  visitor: Visitor,
  change: FactorChange,
  add: () => Promise<T>,
): Promise<T> {
  const before = await takeSnapshot(app, tx, user)
  const result = await add()
  if (!result.ok) return result

  if (session.provedEmail === user.email) await keepThroughOpenLinks(app, tx, user, before)
  const takeBack = session.strong
    ? undefined
    : await openLink(app, tx, user, { change, before }, visitor)
  const identities = change === 'provider-linked' ? await listIdentities(tx, user.id) : []
  await announce(app, tx, user, change, visitor, { takeBack, identities })
  await eraseUnlessRestorable(app, tx, user.id)
  return result
}
