// The emergency command. It must work on a busy site, so it goes in batches.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { counted } from '~/base/time'
import { newId } from '~/base/tokens'
import { deleteAllSoFar } from '~/db/batches'
import type { Database } from '~/db/database'
import type { Services } from '../services'
import { emitAllSignedOut } from '../team/events'

/**
 * Revokes every session and OpenID token, of people and of services, and forgets every browser.
 * Returns how many sessions. Someone who signs in meanwhile stays signed in.
 */
export async function revokeAllSessions(db: Database): Promise<number> {
  const revokeServices = { where: { isService: true }, data: { tokenEpoch: newId() } }
  await db.write((tx) => tx.openIdClient.updateMany(revokeServices), { lock: 'services' })
  // First those that skip the authenticator, so that none opens a new session meanwhile.
  for (const time of ['rememberedAt', 'signedInAt']) await deleteAllSoFar(db, 'KnownBrowser', time)
  const ended = await deleteAllSoFar(db, 'Session', 'createdAt')
  // Only now, since a session could get new tokens for as long as it lived.
  await deleteAllSoFar(db, 'OpenIdGrant', 'createdAt')
  return ended
}

export async function signEverybodyOut(app: Services, actor: Actor): Promise<number> {
  const { db } = app
  const ended = await revokeAllSessions(db)
  await db.write((tx) => audit(tx, actor, 'sessions.revoke', undefined, counted(ended, 'session')))
  await emitAllSignedOut(app)
  return ended
}
