// Manages OpenID clients and the keys that sign their tokens, for the console and the command line.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { hasMembers } from '~/accounts/groups'
import { apiAt, listApis } from '~/accounts/openid/apis'
import {
  deleteClient,
  findClient,
  newClientSecret,
  storeClient,
  type Client,
} from '~/accounts/openid/clients'
import { addSigningKey, generateSigningKey, listSigningKeys } from '~/accounts/openid/signing-keys'
import { isLoopback } from '~/base/hosts'
import { LIFETIMES } from '~/base/limits'
import { refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import { fromNow, HOUR } from '~/base/time'
import { hashToken, newId } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { findUriProblem, findWebUriProblem, isWebUri, suitsNativeApp } from '~/input/openid'
import type { Services } from '../services'
import { noSuchApi } from './manage-apis'

/** Clients cache the published keys, so they get this long to learn of a new one. */
const PUBLISH_AHEAD = HOUR

/** What an operator decides about a client. */
export type ClientDetails = Omit<
  Client,
  'id' | 'secretHash' | 'isService' | 'tokenEpoch' | 'createdAt'
>

export const NO_DETAILS: Omit<ClientDetails, 'name'> = {
  redirectUris: [],
  postLogoutUris: [],
  loginUri: null,
  groups: [],
  apis: [],
  apiScopes: [],
  backchannelLogoutUri: null,
  refreshGrace: 0,
}

function checkKind(client: Client): Refusal | undefined {
  const { redirectUris, postLogoutUris, loginUri, backchannelLogoutUri, refreshGrace } = client
  if (
    !Number.isInteger(refreshGrace) ||
    refreshGrace < 0 ||
    refreshGrace > LIFETIMES.refreshGraceSeconds
  )
    return refuseOperator(
      `The grace is 0 to ${LIFETIMES.refreshGraceSeconds} seconds.`,
      'refreshGrace',
    )
  if (!client.isService)
    return redirectUris.length === 0
      ? refuseOperator('Give the address that a sign-in returns to.', 'redirectUris')
      : undefined
  if (!client.secretHash) return refuseOperator('A service needs a secret, so it cannot be public.')
  if (
    redirectUris.length + postLogoutUris.length > 0 ||
    loginUri ||
    backchannelLogoutUri ||
    refreshGrace
  )
    return refuseOperator(
      'A service signs nobody in, so it takes no URI and no grace. Add a second client.',
    )
  return client.apis.length === 0
    ? refuseOperator('A service needs an API to get tokens for.', 'apis')
    : undefined
}

function checkBackchannel({ backchannelLogoutUri: uri }: Client): Refusal | undefined {
  const problem = uri && findWebUriProblem(uri)
  return problem ? refuseOperator(`"${uri}" ${problem}.`, 'backchannelLogoutUri') : undefined
}

/** Gives each API the spelling that it was declared with. */
async function resolveApis(
  tx: Tx,
  { id, apis, apiScopes }: Client,
): Promise<Outcome<{ apis: string[] }>> {
  const declared = await listApis(tx)
  const unknown = apis.find((url) => !apiAt(declared, url))
  if (unknown) return noSuchApi(unknown, 'apis')
  const own = [...new Set(apis.flatMap((url) => apiAt(declared, url) ?? []))]
  // A scope that its API has since lost stays, because a client with no scopes is allowed all of them.
  const earlier = (await findClient(tx, id))?.apiScopes ?? []
  const known = [...earlier, ...own.flatMap(({ scopes }) => scopes)]
  const stray = apiScopes.find((scope) => !known.includes(scope))
  if (stray)
    return refuseOperator(`None of the client's APIs has the scope "${stray}".`, 'apiScopes')
  return { ok: true, apis: own.map(({ url }) => url) }
}

function checkUris(client: Client): Refusal | undefined {
  const byField = {
    redirectUris: client.redirectUris,
    postLogoutUris: client.postLogoutUris,
    loginUri: client.loginUri ? [client.loginUri] : [],
  }
  const allWeb = Object.values(byField).flat().every(isWebUri)
  function problemWith(uri: string): string | undefined {
    const problem = findUriProblem(uri)
    if (problem) return `"${uri}" ${problem}.`
    // A client that has a web URI too is a server that signs its own phone app in.
    if (client.secretHash && !isWebUri(uri) && !client.redirectUris.some(isWebUri))
      return `"${uri}" is for a native app, which cannot keep a secret. Make the client public.`
    if (!suitsNativeApp(uri) && !allWeb)
      return `"${uri}" cannot be combined with a native app's scheme. Add a second client.`
    return undefined
  }
  for (const [field, uris] of Object.entries(byField)) {
    const problems = uris.flatMap((uri) => problemWith(uri) ?? [])
    if (problems.length > 0) return refuseOperator(problems.join('\n'), field)
  }
  return undefined
}

/** Lists the settings that are allowed, but may be a mistake. */
export async function listClientWarnings(
  tx: Tx,
  { groups, redirectUris, isService }: Client,
): Promise<string[]> {
  const warnings: string[] = []
  for (const group of isService ? [] : groups)
    if (!(await hasMembers(tx, group))) warnings.push(`The group ${group} has no members yet.`)
  for (const uri of redirectUris)
    if (/^http:/i.test(uri) && !isLoopback(new URL(uri).hostname))
      warnings.push(`${uri} is not https: its codes travel in the clear.`)
  return warnings
}

export function summaryOf({
  isService,
  redirectUris,
  groups,
  apis,
}: Omit<Client, 'secretHash'>): string {
  const whose = isService
    ? `A service${groups.length > 0 ? ` in ${groups.join(', ')}` : ''}`
    : `${redirectUris.join(' ')}, for ${groups.join(', ') || 'every account'}`
  return apis.length > 0 ? `${whose}, with ${apis.join(' ')}` : whose
}

async function saveClient(
  tx: Tx,
  actor: Actor,
  action: 'client.add' | 'client.update',
  wanted: Client,
): Promise<Outcome<{ client: Client }>> {
  const resolved =
    checkKind(wanted) ??
    checkUris(wanted) ??
    checkBackchannel(wanted) ??
    (await resolveApis(tx, wanted))
  if (!resolved.ok) return resolved
  const client = { ...wanted, apis: resolved.apis }
  await storeClient(tx, client)
  await audit(tx, actor, action, client, summaryOf(client))
  return { ok: true, client }
}

export interface ClientDraft {
  client: Client
  /** Null for a public client. */
  secret: string | null
  signingKey: Awaited<ReturnType<typeof generateSigningKey>>
}

/** Prepares a client. Call it before the transaction, since making a signing key takes time. */
export async function draftClient(
  app: Services,
  details: ClientDetails,
  given: { id?: string; secret?: string; isPublic?: boolean; isService?: boolean },
): Promise<ClientDraft> {
  const secret = given.isPublic ? null : (given.secret ?? newClientSecret())
  const identity = {
    id: given.id ?? newId(),
    secretHash: secret && hashToken(secret),
    tokenEpoch: newId(),
  }
  const client = { ...details, ...identity, isService: !!given.isService, createdAt: new Date() }
  return { client, secret, signingKey: await generateSigningKey(app.keyring) }
}

/** Stores a client. The first client also stores the first signing key. */
export async function addClient(
  tx: Tx,
  actor: Actor,
  { client, signingKey }: ClientDraft,
): Promise<Outcome> {
  if (await findClient(tx, client.id))
    return refuseOperator(`A client with the id "${client.id}" exists already.`)
  if ((await listSigningKeys(tx)).length === 0)
    await addSigningKey(tx, signingKey, new Date(), new Date())
  return saveClient(tx, actor, 'client.add', client)
}

/** Changes a client. After the commit, call `endOpenIdGrantsOfNonMembers`. */
export function updateClient(
  tx: Tx,
  actor: Actor,
  present: Client,
  details: ClientDetails,
): Promise<Outcome<{ client: Client }>> {
  return saveClient(tx, actor, 'client.update', { ...present, ...details })
}

export async function replaceClientSecret(
  tx: Tx,
  actor: Actor,
  client: Client,
  secret = newClientSecret(),
): Promise<Outcome<{ client: Client; secret: string }>> {
  if (!client.secretHash) return refuseOperator('A public client has no secret.')
  await storeClient(tx, { ...client, secretHash: hashToken(secret), tokenEpoch: newId() })
  await audit(tx, actor, 'client.rotate-secret', client)
  return { ok: true, client, secret }
}

/** Removes a client. Before the transaction, call `endOpenIdGrantsOfClient`. */
export async function removeClient(
  tx: Tx,
  actor: Actor,
  client: Client,
): Promise<Outcome<{ client: Client }>> {
  await deleteClient(tx, client)
  await audit(tx, actor, 'client.remove', client)
  return { ok: true, client }
}

/** Adds a signing key. The old one stays as long as a session can, since apps sign out with old ID tokens. */
export async function rotateSigningKey(
  app: Services,
  actor: Actor,
  { atOnce }: { atOnce: boolean },
): Promise<{ id: string; signsFrom: Date; oldKeysUntil: Date }> {
  const key = await generateSigningKey(app.keyring)
  const overlap = Math.max(app.sessions.lifetimes.absolute, LIFETIMES.openIdToken)
  const signsFrom = fromNow(atOnce ? 0 : PUBLISH_AHEAD)
  const oldKeysUntil = fromNow(atOnce ? 0 : PUBLISH_AHEAD + overlap)
  await app.db.write(async (tx) => {
    await addSigningKey(tx, key, signsFrom, oldKeysUntil)
    await audit(tx, actor, 'signing-key.rotate', undefined, atOnce ? 'at once' : undefined)
  })
  return { id: key.id, signsFrom, oldKeysUntil }
}
