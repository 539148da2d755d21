// Adds, changes and removes APIs, for the console and the command line.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { apiAt, deleteApi, listApis, storeApi, type Api } from '~/accounts/openid/apis'
import { listClients, storeClient } from '~/accounts/openid/clients'
import { refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { findWebUriProblem, isScope, OPENID_SCOPES, spellingsOf } from '~/input/openid'

export type { Api }

export function noSuchApi(url: string, field?: string): Refusal {
  return refuseOperator(
    `No API has the URL "${url}". Add it first; "apis list" shows those there are.`,
    field,
  )
}

function checkApi({ url, scopes }: Api): Refusal | undefined {
  const problem = findWebUriProblem(url)
  if (problem) return refuseOperator(`"${url}" ${problem}.`, 'url')
  // The proxy check compares parsed URLs, so two spellings of one site must not be two APIs.
  const { href } = new URL(url)
  if (!spellingsOf(href).includes(url))
    return refuseOperator(`Write "${url}" as ${href.replace(/\/$/, '')}.`, 'url')
  const odd = scopes.find((scope) => !isScope(scope))
  if (odd !== undefined)
    return refuseOperator(
      `"${odd}" cannot be a scope, which has up to 100 ASCII characters and no space, comma, quote or backslash.`,
      'scopes',
    )
  const taken = scopes.find((scope) => OPENID_SCOPES.includes(scope))
  return taken
    ? refuseOperator(`The scope ${taken} is OpenID's own. Choose another name.`, 'scopes')
    : undefined
}

async function save(
  tx: Tx,
  actor: Actor,
  action: 'api.add' | 'api.update',
  api: Api,
): Promise<Outcome<{ api: Api }>> {
  const refusal = checkApi(api)
  if (refusal) return refusal
  await storeApi(tx, api)
  await audit(tx, actor, action, { id: api.url, name: api.url }, api.scopes.join(' ') || undefined)
  return { ok: true, api }
}

export async function addApi(tx: Tx, actor: Actor, api: Api): Promise<Outcome<{ api: Api }>> {
  if (apiAt(await listApis(tx), api.url))
    return refuseOperator(`The API ${api.url} exists already.`, 'url')
  return save(tx, actor, 'api.add', api)
}

export async function updateApi(
  tx: Tx,
  actor: Actor,
  { url, scopes }: Api,
): Promise<Outcome<{ api: Api }>> {
  const present = apiAt(await listApis(tx), url)
  return present ? save(tx, actor, 'api.update', { ...present, scopes }) : noSuchApi(url)
}

/** Removes an API, also from its clients, so that adding it again gives nobody access. */
export async function removeApi(tx: Tx, actor: Actor, url: string): Promise<Outcome<{ api: Api }>> {
  const api = apiAt(await listApis(tx), url)
  if (!api) return noSuchApi(url)
  for (const client of await listClients(tx))
    if (client.apis.includes(api.url))
      await storeClient(tx, { ...client, apis: client.apis.filter((other) => other !== api.url) })
  await deleteApi(tx, api)
  await audit(tx, actor, 'api.remove', { id: api.url, name: api.url })
  return { ok: true, api }
}
