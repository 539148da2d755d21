import type { Response } from 'express'
import type { Refusal } from '~/base/outcome'
import { describe } from '~/http/words'
import type { Translator } from '~/i18n/translator'
import { link, plainPage, type Look } from './plain-page'

/**
 * Sends the 403 page. A proxy shows it at the guarded app's address, so every URL names our origin.
 */
export function sendForbidden(
  response: Response,
  look: Look,
  t: Translator,
  refusal: Refusal,
  login: URL,
): void {
  const { origin } = login
  const page = plainPage({ ...look, origin }, t, {
    title: t('error.forbiddenTitle'),
    lead: describe(refusal, t).text,
    footer: link(look, login.href, t('error.otherAccount')),
  })
  const sources = ['style', 'img', 'font'].map((kind) => `${kind}-src ${origin}`)
  const policy = ["default-src 'none'", "frame-ancestors 'none'", ...sources].join('; ')
  response.status(403).type('html').set('Content-Security-Policy', policy).send(page)
}
