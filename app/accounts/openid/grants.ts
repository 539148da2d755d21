// A grant is one sign-in to a client. Its tokens work for as long as it exists.
import { ACCOUNT, LIFETIMES } from '~/base/limits'
import { ago } from '~/base/time'
import { newId } from '~/base/tokens'
import { deleteInBatches, updateInBatches } from '~/db/batches'
import type { Database, OpenIdGrant, Tx } from '~/db/database'
import { list, name, sql } from '~/db/sql'
import { endAppSessions } from './app-sessions'
import { admits, listClients, type Client } from './clients'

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
  for (const { id } of oldest) await deleteOpenIdGrant(tx, id)
}

export async function createOpenIdGrant(
  tx: Tx,
  grant: Omit<OpenIdGrant, 'id' | 'family' | 'createdAt'>,
): Promise<string> {
  await pruneGrants(tx, grant.userId, grant.clientId)
  const id = newId()
  await tx.openIdGrant.create({ data: { ...grant, id, createdAt: new Date() } })
  return id
}

export function findOpenIdGrant(tx: Tx, id: string): Promise<OpenIdGrant | null> {
  return tx.openIdGrant.findUnique({ where: { id } })
}

export async function deleteOpenIdGrant(tx: Tx, id: string): Promise<void> {
  await tx.openIdGrant.deleteMany({ where: { id } })
}

/** Ends the account's tokens and sessions at one client. False if it had no tokens there. */
export async function disconnectClient(tx: Tx, userId: string, clientId: string): Promise<boolean> {
  await endAppSessions(tx, userId, clientId)
  return (await tx.openIdGrant.deleteMany({ where: { userId, clientId } })).count > 0
}

/** Call it when an account has left a group. Joining again does not bring the tokens back. */
export async function endOpenIdGrantsOutsideGroups(
  tx: Tx,
  userId: string,
  groups: string[],
): Promise<void> {
  for (const client of await listClients(tx))
    if (!admits(client, groups)) await disconnectClient(tx, userId, client.id)
}

/** Call it once a client has been limited to its groups. */
export async function endOpenIdGrantsOfNonMembers(
  db: Database,
  { id, groups }: Client,
): Promise<void> {
  if (groups.length === 0) return
  const ofNonMember = (table: string) => sql`"clientId" = ${id} AND NOT EXISTS (
    SELECT 1 FROM "Membership"
    WHERE "userId" = ${name(table)}."userId" AND "groupName" IN (${list(groups)}))`
  const isOpen = sql`"sessionId" IS NOT NULL AND ${ofNonMember('AppSession')}`
  await deleteInBatches(db, 'OpenIdGrant', ofNonMember('OpenIdGrant'))
  await updateInBatches(db, 'AppSession', sql`"sessionId" = NULL`, isOpen)
}

/** Call it before a client is deleted, so that little has to go with it in that transaction. */
export async function endOpenIdGrantsOfClient(db: Database, { id }: Client): Promise<void> {
  for (const table of ['OpenIdGrant', 'AppSession'])
    await deleteInBatches(db, table, sql`"clientId" = ${id}`)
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
