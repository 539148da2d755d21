import type { Actor } from '~/accounts/admin/audit-log'
import { findClient, listClients, type Client } from '~/accounts/openid/clients'
import { endOpenIdGrantsOfClient, endOpenIdGrantsOfNonMembers } from '~/accounts/openid/grants'
import { isRefusal, refuse, refuseOperator, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { parseGroups } from '~/input/group'
import { splitList } from '~/input/list'
import {
  addClient,
  draftClient,
  listClientWarnings,
  removeClient,
  replaceClientSecret,
  summaryOf,
  updateClient,
  type ClientDetails,
} from './manage-clients'
import type { Services, Visitor } from '../services'
import { asAdmin } from './access'

export interface ClientItem extends Omit<Client, 'secretHash'> {
  isPublic: boolean
  summary: string
}

/** As typed. The lists are separated by spaces. */
export interface ClientForm extends Record<Exclude<keyof ClientDetails, 'name'>, string> {
  name: string | null
}

/** Only the hash of the secret is stored. A public client has none. */
export interface Credentials {
  clientId: string
  secret: string | null
}

function toItem({ secretHash, ...client }: Client): ClientItem {
  return { ...client, isPublic: !secretHash, summary: summaryOf(client) }
}

const urlsIn = (typed: string) => splitList(typed, /\s+/)

function parseDetails(form: ClientForm): Outcome<{ details: ClientDetails }> {
  const { name } = form
  if (!name) return refuseOperator('Give the client a name.', 'name')
  const groups = parseGroups(form.groups)
  if (isRefusal(groups)) return groups
  const details = {
    name,
    groups,
    redirectUris: urlsIn(form.redirectUris),
    postLogoutUris: urlsIn(form.postLogoutUris),
    loginUri: form.loginUri.trim() || null,
    apis: urlsIn(form.apis),
    apiScopes: splitList(form.apiScopes),
    backchannelLogoutUri: form.backchannelLogoutUri.trim() || null,
    refreshGrace: Number(form.refreshGrace),
  }
  return { ok: true, details }
}

export async function viewClients(app: Services): Promise<ClientItem[]> {
  return (await app.db.read(listClients)).map(toItem)
}

export function viewClient(
  app: Services,
  id: string,
): Promise<{ client: ClientItem; warnings: string[] } | undefined> {
  return app.db.read(async (tx) => {
    const client = await findClient(tx, id)
    return client && { client: toItem(client), warnings: await listClientWarnings(tx, client) }
  })
}

export async function addClientAsAdmin(
  app: Services,
  visitor: Visitor,
  form: ClientForm,
  kind: { isPublic?: boolean; isService?: boolean },
): Promise<Outcome<Credentials>> {
  const parsed = parseDetails(form)
  if (!parsed.ok) return parsed
  const draft = await draftClient(app, parsed.details, kind)
  const added = await asAdmin(app, visitor, (tx, actor) => addClient(tx, actor, draft))
  return added.ok ? { ok: true, clientId: draft.client.id, secret: draft.secret } : added
}

function changeClient<T>(
  app: Services,
  visitor: Visitor,
  id: string,
  change: (tx: Tx, actor: Actor, client: Client) => Promise<Outcome<T>>,
): Promise<Outcome<T>> {
  return asAdmin(app, visitor, async (tx, actor): Promise<Outcome<T>> => {
    const client = await findClient(tx, id)
    return client ? change(tx, actor, client) : refuse('not-found')
  })
}

export async function updateClientAsAdmin(
  app: Services,
  visitor: Visitor,
  id: string,
  form: ClientForm,
): Promise<Outcome> {
  const parsed = parseDetails(form)
  if (!parsed.ok) return parsed
  const updated = await changeClient(app, visitor, id, (tx, actor, client) =>
    updateClient(tx, actor, client, parsed.details),
  )
  if (updated.ok) await endOpenIdGrantsOfNonMembers(app.db, updated.client)
  return updated
}

export async function replaceSecretAsAdmin(
  app: Services,
  visitor: Visitor,
  id: string,
): Promise<Outcome<Credentials>> {
  const replaced = await changeClient(app, visitor, id, replaceClientSecret)
  return replaced.ok ? { ok: true, clientId: id, secret: replaced.secret } : replaced
}

export async function removeClientAsAdmin(
  app: Services,
  visitor: Visitor,
  id: string,
): Promise<Outcome> {
  const allowed = await changeClient(app, visitor, id, (_tx, _actor, client) =>
    Promise.resolve({ ok: true, client }),
  )
  if (!allowed.ok) return allowed
  await endOpenIdGrantsOfClient(app.db, allowed.client)
  return changeClient(app, visitor, id, removeClient)
}
