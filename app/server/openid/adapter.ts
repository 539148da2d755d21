// How oidc-provider reads and writes our tables. It stores tokens and nothing else: its sessions,
// clients and grants are views of ours, and an interaction is never resumed (see `flows/codes/resume.ts`).
import Provider, { type Adapter, type AdapterPayload } from 'oidc-provider'
import { findClient, type Client } from '~/accounts/openid/clients'
import { deleteOpenIdGrant } from '~/accounts/openid/grants'
import { REFRESH_TOKEN, Tokens } from '~/accounts/openid/tokens'
import { fromNow, inSeconds, SECOND } from '~/base/time'
import { findLiveGrant, methodsOf } from '~/flows/openid/claims'
import type { Services } from '~/flows/services'
import { isWebUri, OPENID_SCOPES, originOf, spellingsOf } from '~/input/openid'
import { exchanges } from './exchange'
import { visits } from './visit'

const nothing = () => Promise.resolve(undefined)

const NOT_STORED: Adapter = {
  upsert: nothing,
  find: nothing,
  findByUid: nothing,
  findByUserCode: nothing,
  consume: nothing,
  destroy: nothing,
  revokeByGrantId: nothing,
}

/** Without a list of its own, a client may return to its redirect URIs and their home pages. */
function postLogoutUrisOf({ postLogoutUris, redirectUris }: Client): string[] {
  if (postLogoutUris.length > 0) return postLogoutUris
  const origins = redirectUris.filter(isWebUri).map(originOf)
  return [...new Set([...redirectUris, ...origins, ...origins.map((origin) => `${origin}/`)])]
}

function toMetadata(client: Client): AdapterPayload {
  const postLogoutUris = postLogoutUrisOf(client)
  return {
    client_id: client.id,
    client_name: client.name,
    client_secret: client.secretHash ?? undefined,
    token_endpoint_auth_method: client.secretHash ? 'client_secret_basic' : 'none',
    application_type: [...client.redirectUris, ...postLogoutUris].every(isWebUri)
      ? 'web'
      : 'native',
    redirect_uris: client.redirectUris,
    post_logout_redirect_uris: postLogoutUris,
    grant_types: client.isService
      ? ['client_credentials']
      : ['authorization_code', 'refresh_token'],
    response_types: client.isService ? [] : ['code'],
  }
}

function clients({ db }: Services): Partial<Adapter> {
  return {
    async find(id) {
      const client = await db.read((tx) => findClient(tx, id))
      return client && toMetadata(client)
    },
  }
}

/** Our session is the only one, so the library's cannot outlive it or name another account. */
const sessions: Partial<Adapter> = {
  find(jti) {
    const session = Provider.ctx && visits.get(Provider.ctx.req)?.session
    return Promise.resolve(
      session && {
        jti,
        accountId: session.user.id,
        loginTs: inSeconds(session.createdAt),
        amr: methodsOf(session),
      },
    )
  },
}

function grants(app: Services): Partial<Adapter> {
  return {
    async find(jti) {
      const grant = await app.db.read((tx) => findLiveGrant(app, tx, jti))
      if (!grant) return undefined
      const { userId: accountId, clientId, scope, expiresAt } = grant
      const scopes = scope.split(' ')
      const openid = { scope: scopes.filter((one) => OPENID_SCOPES.includes(one)).join(' ') }
      // Each token names the APIs that were asked for, and each API keeps only its own scopes.
      const apis =
        scope === openid.scope ? [] : (await app.db.read((tx) => findClient(tx, clientId)))?.apis
      const resources = Object.fromEntries(
        (apis ?? []).flatMap(spellingsOf).map((url) => [url, scope]),
      )
      return { jti, accountId, clientId, openid, resources, exp: inSeconds(expiresAt) }
    },
    destroy: (id) => app.db.write((tx) => deleteOpenIdGrant(tx, id)),
  }
}

/** Whichever token is revoked, its grant is destroyed and takes all tokens with it. So that is all it takes. */
function tokens({ db, keyring }: Services, kind: string): Partial<Adapter> {
  const store = new Tokens(keyring)
  const exchange = () => Provider.ctx && exchanges.get(Provider.ctx)
  return {
    async upsert(token, payload, expiresIn = 0) {
      const row = {
        kind,
        grantId: payload.grantId ?? '',
        expiresAt: fromNow(expiresIn * SECOND),
        payload: { ...payload, jti: undefined },
      }
      if (!exchange()?.issued.set(token, row)) await db.write((tx) => store.store(tx, token, row))
    },
    async find(token) {
      const found = await db.read((tx) => store.find(tx, kind, token))
      const underWay = exchange()
      if (underWay && found) underWay.grantId = found.grantId
      else if (underWay && kind === REFRESH_TOKEN) underWay.unknown = token
      return found && { ...found.payload, jti: token, consumed: found.used }
    },
    /** The library looks first and writes later, so the commit decides which of several uses wins. */
    consume(token) {
      const underWay = exchange()
      if (!underWay?.grantId) throw new Error('A token was used outside the token endpoint')
      underWay.spent = { token, kind, grantId: underWay.grantId }
      return Promise.resolve()
    },
  }
}

export function adapterFor(app: Services): (model: string) => Adapter {
  const models: Record<string, Partial<Adapter>> = {
    Client: clients(app),
    Session: sessions,
    Grant: grants(app),
    AuthorizationCode: tokens(app, 'AuthorizationCode'),
    AccessToken: tokens(app, 'AccessToken'),
    RefreshToken: tokens(app, 'RefreshToken'),
  }
  return (model) => ({ ...NOT_STORED, ...models[model] })
}
