// The apps that sign people in with our accounts. Only a secret's hash is stored.
import { timingSafeEqual } from 'node:crypto'
import { hashToken, newToken } from '~/base/tokens'
import type { OpenIdClient, Tx } from '~/db/database'
import { isClientId } from '~/input/openid'

export interface Client extends Omit<OpenIdClient, 'redirectUris' | 'postLogoutUris' | 'groups'> {
  redirectUris: string[]
  postLogoutUris: string[]
  /** One of them is enough. Empty admits every account. */
  groups: string[]
}

function toClient(row: OpenIdClient): Client {
  const list = (text: string) => text.split(' ').filter(Boolean)
  return {
    ...row,
    redirectUris: list(row.redirectUris),
    postLogoutUris: list(row.postLogoutUris),
    groups: list(row.groups),
  }
}

/** The prefix lets a secret scanner recognise a leaked secret. */
export function newClientSecret(): string {
  return `css_${newToken()}`
}

export function isRightSecret(secretHash: string, secret: string): boolean {
  // Many clients do not encode a "+" in the Authorization header, so it arrives as a space.
  const hash = hashToken(secret.replaceAll(' ', '+'))
  return timingSafeEqual(Buffer.from(hash), Buffer.from(secretHash))
}

export async function findClient(tx: Tx, id: string): Promise<Client | undefined> {
  const row = isClientId(id) && (await tx.openIdClient.findUnique({ where: { id } }))
  return row ? toClient(row) : undefined
}

export async function hasClients(tx: Tx): Promise<boolean> {
  return (await tx.openIdClient.findFirst({ select: { id: true } })) !== null
}

/** Oldest first. */
export async function listClients(tx: Tx): Promise<Client[]> {
  return (await tx.openIdClient.findMany({ orderBy: { createdAt: 'asc' } })).map(toClient)
}

export async function storeClient(tx: Tx, client: Client): Promise<void> {
  const row = {
    ...client,
    redirectUris: client.redirectUris.join(' '),
    postLogoutUris: client.postLogoutUris.join(' '),
    groups: client.groups.join(' '),
  }
  await tx.openIdClient.upsert({ where: { id: client.id }, create: row, update: row })
}

/** Its grants and tokens go with it. */
export async function deleteClient(tx: Tx, { id }: Client): Promise<void> {
  await tx.openIdClient.delete({ where: { id } })
}
