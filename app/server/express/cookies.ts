import { parse, serialize } from 'cookie'
import type { Request, Response } from 'express'
import { LIFETIMES } from '~/base/limits'
import { DAY, SECOND } from '~/base/time'
import { isToken } from '~/base/tokens'
import type { Settings } from '../settings'

/** Each one costs a query. */
const MAX_SESSION_COOKIES = 8

interface Cookie {
  name: string
  lifetime: number
  domain?: string
}

type CookieKind = 'browser' | 'session' | 'language' | 'journeyLanguage' | 'result' | 'form'

/** Each holds a random token, a sealed form, or a word that only changes what its own browser shows. */
export class Cookies {
  readonly #secure: boolean
  readonly #cookies: Record<CookieKind, Cookie>

  constructor({ APP_URL, COOKIE_DOMAIN, SESSION_MAX_DAYS }: Settings) {
    this.#secure = APP_URL.startsWith('https:')
    // With "__Host-", no sibling subdomain can plant the cookie.
    const prefix = (domain?: string) => (this.#secure ? (domain ? '__Secure-' : '__Host-') : '')
    this.#cookies = {
      browser: { name: `${prefix()}countersign_browser`, lifetime: 365 * DAY },
      language: { name: `${prefix()}countersign_language`, lifetime: 365 * DAY },
      journeyLanguage: {
        name: `${prefix()}countersign_journey`,
        lifetime: LIFETIMES.journeyLanguage,
      },
      result: { name: `${prefix()}countersign_result`, lifetime: LIFETIMES.carriedOver },
      form: { name: `${prefix()}countersign_form`, lifetime: LIFETIMES.carriedOver },
      session: {
        name: `${prefix(COOKIE_DOMAIN)}countersign_session`,
        lifetime: SESSION_MAX_DAYS * DAY,
        domain: COOKIE_DOMAIN,
      },
    }
  }

  /** A browser sends one cookie for each domain it was set for, as after a change of COOKIE_DOMAIN. */
  read(request: Request): { browser?: string; sessions: string[] } {
    return {
      browser: this.#values(request, 'browser').find(isToken),
      // Browsers list the oldest first.
      sessions: this.#values(request, 'session').filter(isToken).slice(-MAX_SESSION_COOKIES),
    }
  }

  readOne(request: Request, which: CookieKind): string | undefined {
    return this.#values(request, which)[0]
  }

  #values({ headers }: Request, which: CookieKind): (string | undefined)[] {
    const { name } = this.#cookies[which]
    const pairs = (headers.cookie ?? '').split(';').filter((pair) => pair.includes(name))
    return pairs.map((pair) => parse(pair)[name])
  }

  /** Null removes the cookie. */
  write(response: Response, which: CookieKind, token: string | null): void {
    const { name, lifetime, domain } = this.#cookies[which]
    const maxAge = token ? Math.ceil(lifetime / SECOND) : 0
    const options = {
      maxAge,
      domain,
      path: '/',
      httpOnly: true,
      sameSite: 'lax',
      secure: this.#secure,
    } as const
    response.append('Set-Cookie', serialize(name, token ?? '', options))
  }
}
