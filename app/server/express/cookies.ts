import { parse, serialize } from 'cookie'
import type { Request, Response } from 'express'
import { LIFETIMES } from '~/base/limits'
import { DAY, SECOND } from '~/base/time'
import { isToken } from '~/base/tokens'
import type { Settings } from '../settings'

/** Limits the session cookies that are read, since each costs a query. */
const MAX_SESSION_COOKIES = 8

/** A cookie is named for its kind, as in `countersign_session`. */
type CookieKind =
  'browser' | 'session' | 'device' | 'language' | 'journey' | 'result' | 'form' | 'inbox'

/** A request, of which only the cookies are read. */
type Sent = { headers: { cookie?: string } }

interface Cookie {
  name: string
  lifetime: number
  domain?: string
}

/**
 * Reads and writes our cookies. Each holds a random token, a sealed form, or a word that only
 * changes what its own browser shows.
 */
export class Cookies {
  readonly #secure: boolean
  readonly #cookies: Record<CookieKind, Cookie>

  constructor({ APP_URL, COOKIE_DOMAIN, SESSION_MAX_DAYS }: Settings) {
    this.#secure = APP_URL.startsWith('https:')
    const cookie = (kind: CookieKind, lifetime: number, domain?: string): Cookie => {
      // With "__Host-", no sibling subdomain can plant the cookie.
      const prefix = this.#secure ? (domain ? '__Secure-' : '__Host-') : ''
      return { name: `${prefix}countersign_${kind}`, lifetime, domain }
    }
    this.#cookies = {
      browser: cookie('browser', 365 * DAY),
      language: cookie('language', 365 * DAY),
      journey: cookie('journey', LIFETIMES.journeyLanguage),
      result: cookie('result', LIFETIMES.carriedOver),
      form: cookie('form', LIFETIMES.carriedOver),
      inbox: cookie('inbox', 365 * DAY),
      session: cookie('session', SESSION_MAX_DAYS * DAY, COOKIE_DOMAIN),
      device: cookie('device', LIFETIMES.deviceCookie, COOKIE_DOMAIN),
    }
  }

  /**
   * Reads the cookies that identify a visitor. There can be several of one name, as after a change
   * of COOKIE_DOMAIN: a browser sends one for each domain that it was set for.
   */
  read(request: Sent): { browser?: string; sessions: string[]; deviceStamps: string[] } {
    return {
      browser: this.#values(request, 'browser').find(isToken),
      // Browsers list the oldest first.
      sessions: this.#values(request, 'session').filter(isToken).slice(-MAX_SESSION_COOKIES),
      deviceStamps: this.#values(request, 'device').slice(-MAX_SESSION_COOKIES),
    }
  }

  readOne(request: Request, which: CookieKind): string | undefined {
    return this.#values(request, which)[0]
  }

  #values({ headers }: Sent, which: CookieKind): string[] {
    const { name } = this.#cookies[which]
    if (!headers.cookie?.includes(name)) return []
    const pairs = headers.cookie.split(';').filter((pair) => pair.includes(name))
    return pairs.flatMap((pair) => parse(pair)[name] ?? [])
  }

  /** Sets a cookie, or removes it if `token` is null. */
  write(response: Response, which: CookieKind, token: string | null): void {
    const maxAge = token ? Math.ceil(this.#cookies[which].lifetime / SECOND) : 0
    response.append('Set-Cookie', this.#serialize(which, token ?? '', maxAge))
  }

  /** Returns the name and the attributes that `write` sets, without the lifetime. */
  describe(which: CookieKind): { name: string; attributes: string } {
    const attributes = this.#serialize(which, '').replace(/^.*?; /, '')
    return { name: this.#cookies[which].name, attributes }
  }

  #serialize(which: CookieKind, value: string, maxAge?: number): string {
    const { name, domain } = this.#cookies[which]
    const flags = { httpOnly: true, sameSite: 'lax', secure: this.#secure } as const
    return serialize(name, value, { maxAge, domain, path: '/', ...flags })
  }
}
