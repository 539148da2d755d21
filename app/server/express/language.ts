// The language of a request: the visitor's choice, the account's, the browser's, the default.
import type { Request, Response } from 'express'
import { ignoreOutage } from '~/base/errors'
import { findAccountLanguage, saveAccountLanguage } from '~/flows/language'
import type { Services } from '~/flows/services'
import { chooseSessionToken } from '~/flows/session'
import type { Translator } from '~/i18n/translator'
import type { Cookies } from './cookies'
import { queryOf } from './query'

/** A browser lists a few. Each one costs a lookup. */
const MOST_ACCEPTED = 20

export class RequestLanguage {
  constructor(
    private readonly app: Services,
    private readonly cookies: Cookies,
  ) {}

  /** Asks the database nothing: for a flood, or when the database is the trouble. */
  withoutAccount(request: Request): Translator {
    return this.app.languages.translator(this.#chosen(request) ?? this.#accepted(request))
  }

  async find(request: Request): Promise<Translator> {
    const { app } = this
    const language =
      this.#chosen(request) ??
      app.languages.match(await this.#ofAccount(request).catch(ignoreOutage)) ??
      this.#accepted(request)
    return app.languages.translator(language)
  }

  /** Keeps the choice of `?lang=` for this browser, and for the account unless another site made it. */
  async remember(request: Request, response: Response, sessionToken?: string): Promise<void> {
    const language = this.#inQuery(request)
    if (!language) return
    this.cookies.write(response, 'language', language)
    if (request.get('sec-fetch-site')?.endsWith('-site')) return
    await saveAccountLanguage(this.app, { sessionToken }, language).catch(ignoreOutage)
  }

  #inQuery(request: Request): string | undefined {
    return this.app.languages.match(queryOf(request).get('lang'))
  }

  #chosen(request: Request): string | undefined {
    return this.#inQuery(request) ?? this.app.languages.match(this.cookies.read(request).language)
  }

  #accepted(request: Request): string | undefined {
    return this.app.languages.match(...request.acceptsLanguages().slice(0, MOST_ACCEPTED))
  }

  async #ofAccount(request: Request): Promise<string | null> {
    if (this.app.languages.offered.length === 1) return null
    const sessionToken = await chooseSessionToken(this.app, this.cookies.read(request).sessions)
    return findAccountLanguage(this.app, { sessionToken })
  }
}
