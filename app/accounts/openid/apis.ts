// The APIs that clients can get access tokens for.
import type { Tx } from '~/db/database'
import { spellingsOf } from '~/input/openid'
import type { Client } from './clients'

export interface Api {
  url: string
  scopes: string[]
}

/** In order of URL. An operator declares a handful. */
export async function listApis(tx: Tx): Promise<Api[]> {
  const rows = await tx.api.findMany({ orderBy: { id: 'asc' } })
  return rows.map(({ id, scopes }) => ({ url: id, scopes: scopes.split(' ').filter(Boolean) }))
}

export function apiAt(apis: Api[], url: string): Api | undefined {
  return apis.find((api) => spellingsOf(url).includes(api.url))
}

/** Those that a client may ask for, each with the scopes that it may have. */
export function apisOf(client: Pick<Client, 'apis' | 'apiScopes'>, all: Api[]): Api[] {
  const mayHave = (scope: string) =>
    client.apiScopes.length === 0 || client.apiScopes.includes(scope)
  return all
    .filter(({ url }) => client.apis.includes(url))
    .map(({ url, scopes }) => ({ url, scopes: scopes.filter(mayHave) }))
}

export async function storeApi(tx: Tx, { url: id, scopes: list }: Api): Promise<void> {
  const scopes = list.join(' ')
  await tx.api.upsert({
    where: { id },
    create: { id, scopes, createdAt: new Date() },
    update: { scopes },
  })
}

export async function deleteApi(tx: Tx, { url }: Api): Promise<void> {
  await tx.api.delete({ where: { id: url } })
}
