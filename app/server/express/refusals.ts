// Answers for requests that never reach Remix, in a form that its client can show too.
import type { ErrorRequestHandler } from 'express'
import { isUnavailable } from '~/base/errors'
import type { FormReply } from '~/http/form-reply'
import { UNAVAILABLE } from '~/http/words'
import { plainPage, type Look } from './plain-page'

/** Passed to `next`. It is no Error, because a flood should not pay for stack traces. */
export class Refused {
  constructor(
    readonly status: number,
    readonly message: string,
  ) {}
}

function page(look: Look, { status, message }: Refused, posted: boolean): string {
  const title =
    status === 429
      ? 'Too many requests'
      : status >= 500
        ? 'Something went wrong'
        : 'That did not work'
  const footer = posted ? 'Go back to return to the form.' : '<a href="/">Go to the start</a>'
  return plainPage(look, { title, lead: message, footer })
}

export function answerErrors(look: Look): ErrorRequestHandler {
  return (error: unknown, request, response, next) => {
    if (response.headersSent) return next(error)
    let refused = error
    if (!(refused instanceof Refused)) {
      // Express's own complaints about a request, such as a range outside a file.
      const { status = 500 } = error as { status?: number }
      if (status >= 500) response.locals.log().error({ err: error }, 'A request failed')
      refused = isUnavailable(error)
        ? new Refused(503, UNAVAILABLE)
        : new Refused(
            status,
            status >= 500
              ? 'The fault is on our side. Try again in a moment.'
              : 'The request is not valid.',
          )
    }
    const { status, message } = refused as Refused

    // A client that is still sending would otherwise miss the answer.
    request.resume()
    response.status(status)
    const posted = request.method !== 'GET'
    if (!/[?&]_data=/.test(request.url)) {
      return void response.type('html').send(page(look, { status, message }, posted))
    }
    // As an action's reply it leaves the form and what was typed in place; a loader's is an error page.
    response.setHeader(posted ? 'X-Remix-Response' : 'X-Remix-Catch', 'yes')
    response.json({ message } satisfies FormReply)
  }
}
