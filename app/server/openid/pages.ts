// Our pages, in place of the library's.
import type { ErrorOut, KoaContextWithOIDC as Context } from 'oidc-provider'
import { inSeconds } from '~/base/time'
import { languageAskedFor, type Decision } from '~/flows/openid/authorize'
import type { Services } from '~/flows/services'
import { signOut } from '~/flows/session'
import { formatList } from '~/i18n/formats'
import type { Translator } from '~/i18n/translator'
import { displayAddress } from '~/input/address'
import { journeyUrl } from '~/input/journey'
import { AUTHORIZATION_PATH, END_SESSION_PATH } from '~/input/openid'
import { startOf, toHref, withQuery } from '~/input/redirect'
import { link, plainPage, type Look } from '../express/plain-page'
import { visits, type Visit } from './visit'

function send(ctx: Context, status: number, page: string): void {
  ctx.remove('Location')
  ctx.status = status
  ctx.type = 'html'
  ctx.body = page
}

/** For an error that cannot be sent back to the app, such as an unknown redirect URI. */
export function showError(look: Look, ctx: Context, out: ErrorOut): void {
  const t = visits.get(ctx.req)?.visitor.t
  if (!t) return void (ctx.body = out)
  const ours = ctx.status >= 500
  const page = plainPage(look, t, {
    title: t(ours ? 'title.error' : 'error.refusedTitle'),
    lead: t(ours ? 'request.ourFault' : 'request.openIdInvalid'),
    detail: ours ? undefined : [out.error, out.error_description].filter(Boolean).join(': '),
    footer:
      ctx.path === END_SESSION_PATH
        ? link(look, '/logout', t('common.signOut'))
        : link(look, startOf(look.site), t('common.toStart')),
  })
  send(ctx, ctx.status, page)
}

export function showNotInGroup(
  look: Look,
  ctx: Context,
  t: Translator,
  { client, email, loginUrl }: Extract<Decision, { kind: 'not-in-group' }>,
): void {
  // Made silently, the same request takes "access_denied" back to the app.
  const silent = new URLSearchParams(ctx.querystring)
  silent.set('prompt', 'none')
  silent.delete('max_age')
  const page = plainPage(look, t, {
    title: t('error.forbiddenTitle'),
    lead: t('request.openIdNotInGroup', {
      client: client.name,
      choices: formatList(t, client.groups, 'disjunction'),
      email: displayAddress(email),
    }),
    footer: [
      link(look, loginUrl, t('error.otherAccount')),
      link(
        look,
        `${AUTHORIZATION_PATH}?${silent}`,
        t('request.openIdBack', { client: client.name }),
      ),
    ].join(' · '),
  })
  send(ctx, 403, page)
}

export function showAnswered(
  look: Look,
  ctx: Context,
  t: Translator,
  { client, email, appUrl }: Extract<Decision, { kind: 'answered' }>,
): void {
  const values = { client: client.name, email: displayAddress(email) }
  const page = plainPage(look, t, {
    title: t('sso.nothingTitle'),
    lead: t('request.openIdAnswered', values),
    button: appUrl ? { to: appUrl, text: t('request.openIdBack', values) } : undefined,
    footer: link(look, '/account', t('link.toAccount')),
  })
  send(ctx, 200, page)
}

/**
 * Answers a request to sign out, which the library has validated. Any site could plant one, so our
 * sign-out page asks first, unless it comes with an ID token of this very session.
 */
export async function finishSignOut(
  app: Services,
  ctx: Context,
  { visitor, session }: Visit,
): Promise<void> {
  const { client, entities, params = {} } = ctx.oidc
  const { post_logout_redirect_uri, state, ui_locales } = params as Partial<Record<string, string>>
  const hint = entities.IdTokenHint?.payload
  const lang = languageAskedFor(app, ui_locales)
  const isOwn =
    session && hint?.sub === session.user.id && hint.auth_time === inSeconds(session.createdAt)

  let next = withQuery('/logout', { lang })
  if (session && !(isOwn && ctx.method === 'GET')) {
    const again = { client_id: client?.clientId, post_logout_redirect_uri, state }
    const redirectTo = withQuery(END_SESSION_PATH, again)
    next = journeyUrl(app.site, '/logout', { redirectTo }, { lang })
  } else {
    if (session) await signOut(app, visitor)
    if (post_logout_redirect_uri) {
      const url = new URL(post_logout_redirect_uri)
      if (state) url.searchParams.set('state', state)
      next = url.href
    }
  }
  ctx.status = 303
  ctx.redirect(toHref(app.site, next))
}
