// Picks the language of a request. The visitor's choice comes first, then the language of the
// journey, of the account and of the browser, and last the default.
import type { Request, Response } from 'express'
import { ignoreOutage } from '~/base/errors'
import {
  findAccountLanguage,
  findLanguageOfPage,
  saveAccountLanguage,
} from '~/flows/changes/language'
import type { Services } from '~/flows/services'
import { findBearer, type Bearer } from '~/flows/session'
import type { Translator } from '~/i18n/translator'
import type { Cookies } from './cookies'
import { queryOf } from './query'

/** Limits the entries of Accept-Language that are read, since each costs a lookup. */
const MOST_ACCEPTED = 20
/** A mail without a code leads to these, with its language in the URL. */
const MAILED_FORMS = ['/login', '/signup', '/recovery-code']

export class RequestLanguage {
  constructor(
    private readonly app: Services,
    private readonly cookies: Cookies,
  ) {}

  /** Picks the language without a query, for a flood or an outage of the database. */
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

  /** Picks a page's language, and stores what later pages need in cookies and in the account. */
  async findAndRemember(request: Request, response: Response, bearer: Bearer): Promise<Translator> {
    const { app, cookies } = this
    const picked = this.#inQuery(request)
    const page = await findLanguageOfPage(app, request.path).catch(ignoreOutage)
    const inMailedUrl = MAILED_FORMS.includes(request.path)
      ? queryOf(request).get('language')
      : null
    const ofJourney = app.languages.match(page?.language ?? inMailedUrl)
    // What another app asks for holds on its own pages, and changes nothing else.
    const forApp = page?.isApps && (picked ?? ofJourney)
    if (forApp) return app.languages.translator(forApp)

    if (picked) {
      cookies.write(response, 'language', picked)
      if (!request.get('sec-fetch-site')?.endsWith('-site'))
        await saveAccountLanguage(app, bearer, picked).catch(ignoreOutage)
    }
    const usual = app.languages.translator(this.#accepted(request)).language
    if (!ofJourney || ofJourney === usual) return this.find(request)
    cookies.write(response, 'journey', ofJourney)
    return app.languages.translator(picked ?? this.#inCookie(request, 'language') ?? ofJourney)
  }

  #inCookie(request: Request, kind: 'language' | 'journey'): string | undefined {
    return this.app.languages.match(this.cookies.readOne(request, kind))
  }

  #inQuery(request: Request): string | undefined {
    return this.app.languages.match(queryOf(request).get('lang'))
  }

  #chosen(request: Request): string | undefined {
    return (
      this.#inQuery(request) ??
      this.#inCookie(request, 'language') ??
      this.#inCookie(request, 'journey')
    )
  }

  #accepted(request: Request): string | undefined {
    return this.app.languages.match(...request.acceptsLanguages().slice(0, MOST_ACCEPTED))
  }

  async #ofAccount(request: Request): Promise<string | null> {
    if (this.app.languages.offered.length === 1) return null
    return findAccountLanguage(this.app, await findBearer(this.app, this.cookies.read(request)))
  }
}
