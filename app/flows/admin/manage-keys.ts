// Issues, replaces and revokes API keys, for the console and the command line.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { createKey, markRevoked, rotateKey, type ApiKey, type Scope } from '~/accounts/api-keys'
import { LIFETIMES } from '~/base/limits'
import { counted, HOUR } from '~/base/time'
import type { Tx } from '~/db/database'
import { endInvitationsFrom } from '~/verification/invitations'
import { endEverything } from '~/verification/pending'

export function parseGraceHours(typed: string): number | undefined {
  return /^\d+$/.test(typed) && +typed <= LIFETIMES.keyGraceHours ? +typed : undefined
}

export async function issueKey(
  tx: Tx,
  actor: Actor,
  name: string,
  scopes: Scope[],
): Promise<{ id: string; key: string }> {
  const { id, key } = await createKey(tx, name, scopes)
  await audit(tx, actor, 'key.create', { id, name }, `scopes: ${scopes.join(', ')}`)
  return { id, key }
}

/** Replaces a key, and returns the new one. */
export async function replaceKey(
  tx: Tx,
  actor: Actor,
  present: ApiKey,
  graceHours: number,
): Promise<string> {
  const grace = graceHours ? `the old one works for ${counted(graceHours, 'hour')}` : undefined
  await audit(tx, actor, 'key.rotate', present, grace)
  return rotateKey(tx, present, graceHours * HOUR)
}

/** Revokes a key with its pending verifications and invitations, so that their links stop working. */
export async function revokeKey(tx: Tx, actor: Actor, key: ApiKey): Promise<void> {
  await markRevoked(tx, key)
  await endEverything(tx, key.id)
  await endInvitationsFrom(tx, key.id)
  await audit(tx, actor, 'key.revoke', key)
}
