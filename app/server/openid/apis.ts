// The library's hooks for access tokens that are meant for an API (RFC 8707 and RFC 9068).
import { errors, type Configuration, type KoaContextWithOIDC as Context } from 'oidc-provider'
import { apiAt, apisOf, listApis, type Api } from '~/accounts/openid/apis'
import { findClient } from '~/accounts/openid/clients'
import { findApiToken, revokeApiToken } from '~/flows/openid/api-tokens'
import type { Services } from '~/flows/services'
import { OPENID_SCOPES, spellingsOf } from '~/input/openid'
import { ENDPOINTS } from '../paths'

type ResourceHooks = NonNullable<Configuration['features']>['resourceIndicators']

function findApis({ db }: Services, ctx: Context): Promise<{ all: Api[]; own: Api[] }> {
  return db.read(async (tx) => {
    const [all, client] = [
      await listApis(tx),
      await findClient(tx, ctx.oidc.client?.clientId ?? ''),
    ]
    return { all, own: client ? apisOf(client, all) : [] }
  })
}

/** Auth0's name for `resource`, which many libraries send. */
function audienceOf(ctx: Context): string | undefined {
  const audience = ctx.method === 'POST' ? ctx.oidc.body?.audience : ctx.query.audience
  if (Array.isArray(audience)) throw new errors.InvalidTarget('give one audience')
  return typeof audience === 'string' && audience ? audience : undefined
}

export function checkAudience(ctx: Context, resources: (string | undefined)[]): void {
  const audience = audienceOf(ctx)
  if (audience && !spellingsOf(audience).some((url) => resources.includes(url)))
    throw new errors.InvalidTarget('the audience is not among the resources that were asked for')
}

function checkScopes(asked: string[], allowed: string[]): void {
  const refused = asked.filter((scope) => !allowed.includes(scope))
  if (refused.length > 0)
    throw new errors.InvalidScope(
      'the client may not have this scope, or has not named its API',
      refused.join(' '),
    )
}

/** Without an API, a scope that nobody has declared is ignored, as OpenID asks. */
export async function checkApiScopes(app: Services, ctx: Context, asked: string[]): Promise<void> {
  const servers = Object.values(ctx.oidc.resourceServers ?? {})
  checkAudience(ctx, Object.keys(ctx.oidc.resourceServers ?? {}))
  const others = asked.filter((scope) => scope && !OPENID_SCOPES.includes(scope))
  if (servers.length > 0)
    return checkScopes(
      others,
      servers.flatMap(({ scope }) => scope.split(' ')),
    )
  if (others.length === 0) return
  const declared = (await findApis(app, ctx)).all.flatMap(({ scopes }) => scopes)
  checkScopes(
    others.filter((scope) => declared.includes(scope)),
    [],
  )
}

function isService(ctx: Context): boolean {
  return ctx.oidc.params?.grant_type === 'client_credentials'
}

export function resourceHooks(app: Services): ResourceHooks {
  return {
    enabled: true,
    useGrantedResource: () => true,

    async defaultResource(ctx, _client, granted) {
      const audience = audienceOf(ctx)
      if (granted)
        return granted.find((url) => audience && spellingsOf(audience).includes(url)) ?? granted
      if (audience || !isService(ctx)) return audience
      const [only, another] = (await findApis(app, ctx)).own
      if (!only || another)
        throw new errors.InvalidTarget('name the API, with resource or audience')
      return only.url
    },

    async getResourceServerInfo(ctx, url) {
      const api = apiAt((await findApis(app, ctx)).own, url)
      if (!api) throw new errors.InvalidTarget('there is no such API, or the client may not use it')
      const scope = api.scopes.join(' ')
      const { params = {} } = ctx.oidc
      if (isService(ctx)) {
        checkAudience(ctx, [url])
        params.scope ||= scope || undefined
        checkScopes([...ctx.oidc.requestParamScopes], api.scopes)
      }
      return { scope, audience: api.url, accessTokenFormat: 'jwt' }
    },
  }
}

/** The library authenticates the client, and then refuses to introspect or revoke a JWT. We do that. */
export async function answerForJwt(app: Services, ctx: Context): Promise<void> {
  if ((ctx.body as { error?: string } | undefined)?.error !== 'unsupported_token_type') return
  const clientId = ctx.oidc.client?.clientId ?? ''
  const token = await findApiToken(app, String(ctx.oidc.params?.token))
  const isOwn = token?.claims.client_id === clientId
  if (ctx.path === ENDPOINTS.revocation) {
    if (isOwn) await revokeApiToken(app, token)
    ctx.status = 200
    ctx.body = ''
    return
  }
  const asker = await app.db.read((tx) => findClient(tx, clientId))
  const mayAsk = token && (isOwn || (asker?.secretHash && asker.apis.includes(token.claims.aud)))
  ctx.status = 200
  ctx.body = mayAsk
    ? { ...token.claims, groups: token.holder.groups, active: true, token_type: 'Bearer' }
    : { active: false }
}
