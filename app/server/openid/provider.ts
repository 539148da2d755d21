// oidc-provider, set up for the authorization code flow, and for client credentials once a service exists.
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
import { noteRefused } from '~/flows/admission/refused'
import type { Services } from '~/flows/services'
import { isRegisteredUri, isWebUri, originOf } from '~/input/openid'
import type { Look } from '../express/plain-page'
import { ENDPOINTS } from '../paths'
import { adapterFor } from './adapter'
import { answerForJwt, resourceHooks } from './apis'
import { authorizationHooks } from './authorization'
import { addOwnClaims, claimHooks } from './claims'
import { commitExchange, exchanges, type Exchange } from './exchange'
import { finishSignOut, showAnswered, showError, showNotInGroup } from './pages'
import { SESSION_COOKIE, visits } from './visit'

const OFF = { enabled: false }

const isPublic = (client: Client) => client.clientAuthMethod === 'none'
const seconds = (ms: number) => Math.ceil(ms / SECOND)

export interface Setup {
  keys: SigningKey[]
  hasService: boolean
}

function configure(app: Services, look: Look, { keys, hasService }: Setup): Configuration {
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
    discovery: {
      ui_locales_supported: app.languages.offered,
      // The library's own needs its sessions. Ours is in `flows/openid/logout.ts`.
      backchannel_logout_supported: true,
      backchannel_logout_session_supported: true,
    },
    features: {
      devInteractions: OFF,
      dPoP: OFF,
      pushedAuthorizationRequests: OFF,
      clientCredentials: { enabled: hasService },
      resourceIndicators: resourceHooks(app),
      introspection: ownTokensOnly,
      revocation: ownTokensOnly,
      rpInitiatedLogout: { enabled: true, logoutSource: () => {} },
    },

    responseTypes: ['code'],
    allowOmittingSingleRegisteredRedirectUri: false,
    // Not client_secret_jwt, which would take the stored hash as its key.
    clientAuthMethods: ['client_secret_basic', 'client_secret_post', 'none'],
    pkce: {
      required: (ctx, client) =>
        isPublic(client) || !isWebUri(String(ctx.oidc.params?.redirect_uri)),
    },
    clientBasedCORS: (_ctx, origin, client) =>
      isPublic(client) && (client.redirectUris ?? []).some((uri) => originOf(uri) === origin),

    scopes: ['openid', OFFLINE_ACCESS],
    claims: {
      openid: ['sub', 'auth_time', 'amr'],
      email: ['email', 'email_verified'],
      profile: ['name', 'preferred_username', 'groups'],
      groups: ['groups'],
    },
    // Or the ID token would have none of them.
    conformIdTokenClaims: false,
    ...claimHooks(app),

    rotateRefreshToken: true,
    revokeGrantPolicy: () => true,
    // `findLiveGrant` decides that.
    expiresWithSession: () => false,
    ttl: {
      AuthorizationCode: seconds(LIFETIMES.openIdCode),
      AccessToken: (_ctx, token) =>
        seconds(token.resourceServer ? LIFETIMES.apiToken : LIFETIMES.openIdToken),
      ClientCredentials: seconds(LIFETIMES.apiToken),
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
  prototype.includeSid = () => true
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

export function createProvider(app: Services, look: Look, setup: Setup): Provider {
  const provider = new Provider(app.site.url, configure(app, look, setup))
  provider.proxy = true
  overrideClientChecks(provider)
  addOwnClaims(provider)

  const logFault = (error: unknown) => app.log.error({ err: error }, 'An OpenID request failed')
  // Koa's own event, which it would otherwise print.
  const koaEvents: EventEmitter = provider
  koaEvents.on('error', logFault)
  function onFault(ctx: Context, error: unknown): void {
    logFault(error)
    // On a 5xx other than 500, a client keeps its tokens and tries again.
    ctx.status = isUnavailable(error) || isHookError(error) ? 503 : 500
  }
  provider.on('server_error', onFault)

  provider.use(async (koa, next) => {
    const ctx = koa as Context
    const exchange: Exchange = { issued: new Map() }
    if (ctx.path === ENDPOINTS.token) exchanges.set(ctx, exchange)
    await next()
    try {
      await commitExchange(app, ctx, exchange)
      await answerForJwt(app, ctx)
    } catch (error) {
      onFault(ctx, error)
      ctx.body = { error: 'server_error' }
    }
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
