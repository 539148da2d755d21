// Answers the requests that never reach Remix, in a form that Remix's client can show too.
import type { ErrorRequestHandler, Request, Response } from 'express'
import { isUnavailable } from '~/base/errors'
import { escapeHtml } from '~/base/html'
import type { FormReply } from '~/http/form-reply'
import { formatSpan } from '~/i18n/formats'
import type { MessageKey, Translator, Values } from '~/i18n/translator'
import { startOf } from '~/input/redirect'
import { DIRECT_PATHS } from '../paths'
import type { RequestLanguage } from './language'
import { localsOf } from './locals'
import { link, plainPage, type Look } from './plain-page'

/** Middleware throws this or passes it to `next`. It is no Error, so a flood costs no stack traces. */
export class Refused {
  constructor(
    readonly status: number,
    readonly key: MessageKey,
    readonly values: Values & { waitMs?: number } = {},
  ) {}
}

export function toRefused(error: unknown, response: Response): Refused {
  if (error instanceof Refused) return error
  // Express refuses some requests by itself, such as one for a range outside a file.
  const { status = 500 } = error as { status?: number }
  if (status < 500) return new Refused(status, 'request.invalid')
  if (isUnavailable(error)) {
    localsOf(response).log().error(error.message)
    return new Refused(503, 'request.unavailable')
  }
  localsOf(response).log().error({ err: error }, 'A request failed')
  return new Refused(status, 'request.ourFault')
}

function titleOf(status: number): MessageKey {
  if (status === 429) return 'error.tooManyTitle'
  return status >= 500 ? 'title.error' : 'error.refusedTitle'
}

export function answerErrors(look: Look, language: RequestLanguage): ErrorRequestHandler {
  function answer(request: Request, response: Response, refused: Refused, t: Translator): void {
    const { status, key, values } = refused
    const message = t(key, { ...values, ...formatSpan(t, values.waitMs ?? 0) })
    response.status(status)
    if (DIRECT_PATHS.includes(request.path) && (status === 429 || status === 503))
      return void response.json({ error: 'temporarily_unavailable', error_description: message })
    const posted = request.method !== 'GET'
    if (/[?&]_data=/.test(request.url) || request.is('json')) {
      // Remix shows an action's reply beside what was typed, and a loader's as an error page.
      response.setHeader(posted ? 'X-Remix-Response' : 'X-Remix-Catch', 'yes')
      return void response.json({ message } satisfies FormReply)
    }
    const footer = posted
      ? escapeHtml(t('request.goBack'))
      : link(look, startOf(look.site), t('common.toStart'))
    const title = t(titleOf(status))
    response.type('html').send(plainPage(look, t, { title, lead: message, footer }))
  }

  return (error: unknown, request, response, next) => {
    if (response.headersSent) return next(error)
    const refused = toRefused(error, response)
    // This discards the rest of the body, or a client that is still sending would miss the answer.
    request.resume()
    const reply = (t: Translator) => answer(request, response, refused, t)
    if (refused.status === 429 || refused.status >= 500) reply(language.withoutAccount(request))
    else language.find(request).then(reply).catch(next)
  }
}
