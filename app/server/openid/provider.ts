// oidc-provider, set up for the authorization code flow and nothing else.
import type { EventEmitter } from 'node:events'
import Provider, {
  type Client,
  type Configuration,
  type JWK,
  type KoaContextWithOIDC as Context,
} from 'oidc-provider'
import { isRightSecret } from '~/accounts/openid/clients'
import { OFFLINE_ACCESS } from '~/accounts/openid/grants'
import { openSigningKey, type SigningKey } from '~/accounts/openid/signing-keys'
import { isHookError, isUnavailable } from '~/base/errors'
import { LIFETIMES } from '~/base/limits'
import { SECOND } from '~/base/time'
import { noteRefused } from '~/flows/journey/refused'
import { findClaims, findOwnClaims } from '~/flows/openid/claims'
import type { Services } from '~/flows/services'
import { isRegisteredUri, originOf } from '~/input/openid'
import type { Look } from '../express/plain-page'
import { ENDPOINTS } from '../paths'
import { adapterFor } from './adapter'
import { authorizationHooks } from './authorization'
import { finishSignOut, showAnswered, showError, showNotInGroup } from './pages'
import { SESSION_COOKIE, visits } from './visit'

const OFF = { enabled: false }

/** By request. */
const ownClaims = new WeakMap<Context, object>()

const isPublic = (client: Client) => client.clientAuthMethod === 'none'
const seconds = (ms: number) => Math.ceil(ms / SECOND)

function configure(app: Services, look: Look, keys: SigningKey[]): Configuration {
  const ownTokensOnly = {
    enabled: true,
    allowedPolicy: (_ctx: Context, client: Client, token: { clientId?: string }) =>
      token.clientId === client.clientId,
  }
  return {
    ...authorizationHooks(app),
    adapter: adapterFor(app),
    jwks: { keys: keys.map((key) => openSigningKey(app.keyring, key) as JWK) },
    routes: ENDPOINTS,
    cookies: { names: { session: SESSION_COOKIE } },
    discovery: { ui_locales_supported: app.languages.offered },
    features: {
      devInteractions: OFF,
      dPoP: OFF,
      pushedAuthorizationRequests: OFF,
      resourceIndicators: OFF,
      introspection: ownTokensOnly,
      revocation: ownTokensOnly,
      rpInitiatedLogout: { enabled: true, logoutSource: () => {} },
    },

    responseTypes: ['code'],
    allowOmittingSingleRegisteredRedirectUri: false,
    // Not client_secret_jwt, which would take the stored hash as its key.
    clientAuthMethods: ['client_secret_basic', 'client_secret_post', 'none'],
    pkce: { required: (_ctx, client) => isPublic(client) },
    clientBasedCORS: (_ctx, origin, client) =>
      isPublic(client) && (client.redirectUris ?? []).some((uri) => originOf(uri) === origin),

    scopes: ['openid', OFFLINE_ACCESS],
    claims: {
      openid: ['sub', 'auth_time', 'amr'],
      email: ['email', 'email_verified'],
      profile: ['name', 'groups'],
      groups: ['groups'],
    },
    // Or the ID token would have none of them.
    conformIdTokenClaims: false,
    async findAccount(ctx, accountId, token) {
      const claims = await app.db.read((tx) => findClaims(app, tx, accountId))
      // Here, since a refresh token is not yet used up if the hook fails.
      if (claims && token)
        ownClaims.set(ctx, await findOwnClaims(app, accountId, token.clientId ?? ''))
      return claims && { accountId, claims: () => claims }
    },

    rotateRefreshToken: true,
    // `findLiveGrant` decides that.
    expiresWithSession: () => false,
    ttl: {
      AuthorizationCode: seconds(LIFETIMES.openIdCode),
      AccessToken: seconds(LIFETIMES.openIdToken),
      IdToken: seconds(LIFETIMES.openIdToken),
      RefreshToken: seconds(app.sessions.lifetimes.idle),
      // Neither is stored.
      Session: 60,
      Interaction: 60,
    },
    renderError: (ctx, out) => showError(look, ctx, out),
  }
}

function overrideClientChecks({ Client: { prototype } }: Provider): void {
  prototype.compareClientSecret = function (this: Client, secret) {
    return !!this.clientSecret && isRightSecret(this.clientSecret, secret)
  }
  prototype.redirectUriAllowed = function (this: Client, uri) {
    return isRegisteredUri(this.redirectUris ?? [], uri, isPublic(this))
  }
  prototype.postLogoutRedirectUriAllowed = function (this: Client, uri) {
    return isRegisteredUri(this.postLogoutRedirectUris ?? [], uri, isPublic(this))
  }
}

/** The library passes on only the claims that it was set up with, and a hook can return any. */
function addOwnClaims(provider: Provider): void {
  const { prototype } = provider.IdToken
  const standard = prototype.payload
  prototype.payload = async function (this: typeof prototype) {
    return { ...ownClaims.get(this.ctx), ...(await standard.call(this)) }
  }
  provider.use(async (ctx, next) => {
    await next()
    if (ctx.path === ENDPOINTS.userinfo && ctx.status === 200)
      ctx.body = { ...ownClaims.get(ctx as Context), ...(ctx.body as object) }
  })
}

export function createProvider(app: Services, look: Look, keys: SigningKey[]): Provider {
  const provider = new Provider(app.site.url, configure(app, look, keys))
  provider.proxy = true
  overrideClientChecks(provider)
  addOwnClaims(provider)

  const logFault = (error: unknown) => app.log.error({ err: error }, 'An OpenID request failed')
  // Koa's own event, which it would otherwise print.
  const koaEvents: EventEmitter = provider
  koaEvents.on('error', logFault)
  provider.on('server_error', (ctx, error) => {
    logFault(error)
    // On a 5xx other than 500, a client keeps its tokens and tries again.
    if (isUnavailable(error) || isHookError(error)) ctx.status = 503
  })

  provider.use(async (koa, next) => {
    const ctx = koa as Context
    const ourCookies = [ctx.res.getHeader('Set-Cookie') ?? []].flat().map(String)
    await next()
    ctx.set('Set-Cookie', ourCookies)
    const visit = visits.get(ctx.req)
    if (!visit || ctx.status >= 400) return
    if (ctx.path === ENDPOINTS.end_session) return finishSignOut(app, ctx, visit)
    if (ctx.response.get('Location') !== '/') return
    const { decision, visitor } = visit
    if (decision?.kind === 'not-in-group') {
      if (visit.session) await noteRefused(app, visit.session, ctx.url)
      showNotInGroup(look, ctx, visitor.t, decision)
    }
    if (decision?.kind === 'answered') showAnswered(look, ctx, visitor.t, decision)
  })
  return provider
}
