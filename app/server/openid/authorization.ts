// The library's hooks for an authorization request. All of them follow one decision of `authorize`.
import {
  errors,
  interactionPolicy,
  type Configuration,
  type KoaContextWithOIDC as Context,
} from 'oidc-provider'
import { OFFLINE_ACCESS } from '~/accounts/openid/grants'
import { SIZES } from '~/base/limits'
import { authorize, promptsOf, type Decision } from '~/flows/openid/authorize'
import { RESUME_PARAMETER } from '~/flows/codes/resume'
import type { Services } from '~/flows/services'
import { toHref } from '~/input/redirect'
import { checkApiScopes } from './apis'
import { visits } from './visit'

/** The request has to fit into a `redirectTo`, with room for what we add. */
const MAX_LENGTH = SIZES.redirect - 1000

const queryOf = (ctx: Context) => new URLSearchParams(ctx.querystring)

/** Runs after the library's own checks. */
async function finishValidation(app: Services, ctx: Context): Promise<void> {
  const query = queryOf(ctx)
  const { params = {} } = ctx.oidc
  const scopes = query.get('scope')?.split(' ') ?? []
  if (!scopes.includes('openid') && !params.resource)
    throw new errors.InvalidScope('the scope must include openid', 'openid')
  if (query.toString().length > MAX_LENGTH)
    throw new errors.InvalidRequest(`the request is longer than ${MAX_LENGTH} characters`)
  await checkApiScopes(app, ctx, scopes)
  // The library drops this scope without prompt=consent. The operator's clients need no consent.
  if (scopes.includes(OFFLINE_ACCESS)) params.scope = [...new Set(scopes)].join(' ')
}

async function decide(app: Services, ctx: Context): Promise<Decision> {
  const visit = visits.get(ctx.req)
  if (!visit) throw new Error('An authorization request came without its visitor')
  const { client, entities, params, requestParamScopes, requestParamOIDCScopes } = ctx.oidc
  // The library's session is the one read at the start of this request, or none.
  const sessionToken = visit.session && visit.visitor.sessionToken
  return (visit.decision ??= await authorize(
    app,
    { ...visit.visitor, sessionToken },
    {
      clientId: client?.clientId ?? '',
      scope: [...(params?.resource ? requestParamScopes : requestParamOIDCScopes)].join(' '),
      hintedUserId: entities.IdTokenHint?.payload.sub as string | undefined,
      query: queryOf(ctx),
    },
  ))
}

async function needsPage(app: Services, ctx: Context): Promise<boolean> {
  const decision = await decide(app, ctx)
  const { kind } = decision
  const isSilent = promptsOf(queryOf(ctx)).includes('none')
  if (kind === 'detour' && decision.confirms && isSilent)
    throw new errors.ConsentRequired('the person must confirm a sign-in to an app on their device')
  if (kind === 'other-account') throw new errors.LoginRequired('another account has signed in')
  if (kind === 'not-in-group' && isSilent)
    throw new errors.AccessDenied("the account is not in the client's group")
  return kind !== 'granted'
}

/** Makes the library accept a value of `prompt`, and leave it to us. */
function accepted(name: string): interactionPolicy.Prompt {
  const prompt = new interactionPolicy.Prompt({ name, requestable: true })
  prompt.checks.clear()
  return prompt
}

export function authorizationHooks(app: Services): Configuration {
  const login = accepted('login')
  login.checks.add(
    new interactionPolicy.Check('sign_in', 'a sign-in is needed', 'login_required', (ctx) =>
      needsPage(app, ctx),
    ),
  )
  return {
    extraParams: { [RESUME_PARAMETER]: (ctx) => finishValidation(app, ctx) },
    async loadExistingGrant(ctx) {
      const decision = await decide(app, ctx)
      if (decision.kind !== 'granted') return undefined
      ctx.oidc.session?.sidFor(ctx.oidc.client?.clientId ?? '', decision.sid)
      return ctx.oidc.provider.Grant.find(decision.grantId)
    },
    interactions: {
      policy: [login, ...['consent', 'select_account', 'create'].map(accepted)],
      async url(ctx) {
        const decision = await decide(app, ctx)
        // For any other, `pages.ts` replaces the redirect.
        return decision.kind === 'detour' ? toHref(app.site, decision.url) : '/'
      },
    },
  }
}
