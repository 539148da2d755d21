// A grant is one sign-in to a client. Its tokens work for as long as it exists.
import { ACCOUNT, LIFETIMES } from '~/base/limits'
import { ago } from '~/base/time'
import { newId } from '~/base/tokens'
import type { OpenIdGrant, Tx } from '~/db/database'
import { endAppSessions } from './app-sessions'
import { listClients } from './clients'

export type { OpenIdGrant }

export const OFFLINE_ACCESS = 'offline_access'

export interface ConnectedApp {
  id: string
  name: string
  lastSignInAt: Date
}

/** Makes room for one more: without this, silent sign-ins would pile up. */
async function pruneGrants(tx: Tx, userId: string, clientId: string): Promise<void> {
  await tx.openIdGrant.deleteMany({
    where: {
      userId,
      clientId,
      createdAt: { lt: ago(LIFETIMES.openIdCode) },
      tokens: { none: { expiresAt: { gt: new Date() } } },
    },
  })
  const oldest = await tx.openIdGrant.findMany({
    where: { userId, clientId },
    orderBy: { createdAt: 'desc' },
    skip: ACCOUNT.grantsPerClient - 1,
    select: { id: true },
  })
  for (const { id } of oldest) await deleteGrant(tx, id)
}

export async function createGrant(
  tx: Tx,
  grant: Omit<OpenIdGrant, 'id' | 'family' | 'createdAt'>,
): Promise<string> {
  await pruneGrants(tx, grant.userId, grant.clientId)
  const id = newId()
  await tx.openIdGrant.create({ data: { ...grant, id, createdAt: new Date() } })
  return id
}

export function findGrant(tx: Tx, id: string): Promise<OpenIdGrant | null> {
  return tx.openIdGrant.findUnique({ where: { id } })
}

export async function deleteGrant(tx: Tx, id: string): Promise<void> {
  await tx.openIdGrant.deleteMany({ where: { id } })
}

/** Ends the account's tokens and sessions at one client. False if it had no tokens there. */
export async function disconnectClient(tx: Tx, userId: string, clientId: string): Promise<boolean> {
  await endAppSessions(tx, userId, clientId)
  return (await tx.openIdGrant.deleteMany({ where: { userId, clientId } })).count > 0
}

/** Call it when an account has left a group. Joining again does not bring the tokens back. */
export async function endGrantsOutsideGroups(
  tx: Tx,
  userId: string,
  groups: string[],
): Promise<void> {
  for (const client of await listClients(tx)) {
    const admitted = client.groups.length === 0 || client.groups.some((one) => groups.includes(one))
    if (!admitted) await disconnectClient(tx, userId, client.id)
  }
}

/** Call it when a client has been limited to these groups. */
export async function endGrantsOfNonMembers(
  tx: Tx,
  clientId: string,
  groups: string[],
): Promise<void> {
  const user = { memberships: { none: { groupName: { in: groups } } } }
  await tx.openIdGrant.deleteMany({ where: { clientId, user } })
  await tx.appSession.updateMany({
    where: { clientId, session: { user } },
    data: { sessionId: null },
  })
}

/** The one signed in to last comes first. */
export async function listConnectedApps(tx: Tx, userId: string): Promise<ConnectedApp[]> {
  const grants = await tx.openIdGrant.findMany({
    where: { userId, expiresAt: { gt: new Date() } },
    orderBy: { createdAt: 'desc' },
    distinct: 'clientId',
    select: { createdAt: true, client: { select: { id: true, name: true } } },
  })
  return grants.map(({ client, createdAt }) => ({ ...client, lastSignInAt: createdAt }))
}
