// The library's hooks for what tokens and userinfo say.
import type { Configuration, Provider } from 'oidc-provider'
import { findClient } from '~/accounts/openid/clients'
import { findClaims, findOwnClaims } from '~/flows/openid/claims'
import type { Services } from '~/flows/services'
import { ENDPOINTS } from '../paths'
import { checkAudience } from './apis'

/** By request. `own` are those of the configuration. */
const found = new WeakMap<object, { own: object; groups: string[] }>()

export function claimHooks(app: Services): Configuration {
  return {
    async findAccount(ctx, accountId, token) {
      const claims = await app.db.read((tx) => findClaims(app, tx, accountId))
      if (claims && token) {
        if (ctx.path === ENDPOINTS.token)
          checkAudience(ctx, 'resource' in token ? [token.resource].flat() : [])
        const own = await findOwnClaims(app, accountId, token.clientId ?? '')
        found.set(ctx, { own, groups: claims.groups })
      }
      return claims && { accountId, claims: () => claims }
    },

    async extraTokenClaims(ctx, token) {
      if (!token.resourceServer) return undefined
      const person = found.get(ctx)
      if ('grantId' in token)
        return { ...person?.own, groups: person?.groups, grant_id: token.grantId }
      const service = await app.db.read((tx) => findClient(tx, token.clientId ?? ''))
      return { groups: service?.groups, epoch: service?.tokenEpoch ?? undefined }
    },
  }
}

/** The library passes on only the claims that it was set up with, and a hook can return any. */
export function addOwnClaims(provider: Provider): void {
  const { prototype } = provider.IdToken
  const standard = prototype.payload
  prototype.payload = async function (this: typeof prototype) {
    return { ...found.get(this.ctx)?.own, ...(await standard.call(this)) }
  }
  provider.use(async (ctx, next) => {
    await next()
    if (ctx.path === ENDPOINTS.userinfo && ctx.status === 200)
      ctx.body = { ...found.get(ctx)?.own, ...(ctx.body as object) }
  })
}
