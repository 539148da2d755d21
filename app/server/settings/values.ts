// The kinds of value a setting can have. Each error completes the sentence "NAME: …".
import { isIPv4, isIPv6 } from 'node:net'
import * as z from 'zod'
import { isLoopback } from '~/base/hosts'
import { parseSender } from '~/delivery/sender'
import { parseTag } from '~/i18n/tags'
import { parseAddress, parseDomain } from '~/input/address'
import { parseGroup } from '~/input/group'
import { parseColor } from '../site/palette'

function read<T>(expected: string, parse: (text: string) => T | undefined): z.ZodType<T, string> {
  return z.string().transform((text, context) => {
    const value = parse(text)
    if (value !== undefined) return value
    context.addIssue({ code: 'custom', message: `set it to ${expected}.` })
    return z.NEVER
  })
}

function listOf<T>(
  expected: string,
  parse: (text: string) => T | undefined,
): z.ZodType<T[], string> {
  return read(`${expected}, separated by commas`, (text) => {
    const values = text
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map(parse)
    return values.length > 0 && values.every((value) => value !== undefined) ? values : undefined
  })
}

function toUrl(text: string, schemes: string[]): URL | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined
  return url && schemes.includes(url.protocol.slice(0, -1)) ? url : undefined
}

function toOrigin(text: string): string | undefined {
  const url = toUrl(text, ['http', 'https'])
  return url && url.href === `${url.origin}/` && /^[\w.:[\]-]+$/.test(url.host)
    ? url.origin
    : undefined
}

export function whole(min: number, max: number): z.ZodType<number, string> {
  return read(`a whole number from ${min} to ${max}`, (text) =>
    /^\d+$/.test(text) && +text >= min && +text <= max ? +text : undefined,
  )
}

/** Fractions are allowed, so that any unit can express a short time. */
export function span(max: number): z.ZodType<number, string> {
  return read(`a number above 0 and up to ${max}, such as 10 or 0.5`, (text) =>
    /^\d*\.?\d+$/.test(text) && +text > 0 && +text <= max ? +text : undefined,
  )
}

export function matching(pattern: RegExp, expected: string): z.ZodType<string, string> {
  return read(expected, (text) => (pattern.test(text) ? text : undefined))
}

export function url(schemes: string[], example: string): z.ZodType<string, string> {
  return read(
    `a URL such as ${example}, with any special character in a password percent-encoded`,
    (text) => (toUrl(text, schemes)?.hostname ? text.replace(/\/$/, '') : undefined),
  )
}

export function oneOf<Word extends string>(...words: Word[]): z.ZodType<Word, string> {
  return read(`one of ${words.join(', ')}`, (text) =>
    words.find((word) => word === text.toLowerCase()),
  )
}

export const flag = z.stringbool({ error: 'set it to true or false.' })

export const logLevel = read('debug, info, warn or error', (text) =>
  ['debug', 'info', 'warn', 'error'].find(
    (level) => level === text.toLowerCase().replace('warning', 'warn'),
  ),
)

export const origin = read(
  'a scheme and host with no path, such as https://auth.example.com',
  toOrigin,
)

/** A path has only characters that no URL, header or pattern needs to escape. */
export const appUrl = read(
  'a scheme and host, with or without a path, such as https://example.com/auth',
  (text) => {
    const [, site = '', path = ''] = /^(\w+:\/\/[^/]+)((?:\/\w[\w.-]*)*)\/?$/.exec(text) ?? []
    const origin = toOrigin(site)
    return origin && origin + path
  },
)

export const origins = listOf('origins such as https://app.example.com', toOrigin)

export const httpsOrigins = listOf('https origins such as https://mail.example.com', (text) =>
  /^https:/i.test(text) ? toOrigin(text) : undefined,
)

export const dnsServers = listOf('IP addresses such as 9.9.9.9 or [::1]:5353', (text) => {
  const [, v6 = '', v4 = '', port = 53] = /^(?:\[(.*)\]|([\d.]+))(?::(\d+))?$/.exec(text) ?? []
  const isValid = isIPv6(text) || ((isIPv6(v6) || isIPv4(v4)) && +port > 0 && +port < 65536)
  return isValid ? text : undefined
})

export const domain = read('a domain such as example.com', (text) =>
  parseDomain(text.replace(/^\./, '')),
)

export const domains = listOf('domains such as example.com', (text) =>
  parseDomain(text.replace(/^@/, '')),
)

export const countries = listOf('two-letter country codes such as GB', (text) =>
  /^[a-z]{2}$/i.test(text) ? text.toUpperCase().replace('UK', 'GB') : undefined,
)

export const language = read('a language tag such as fr or pt-BR', parseTag)

export const languages = listOf('language tags such as en,fr', parseTag)

export const allOrGroups = listOf('all, or to groups such as admin', (text) =>
  /^all$/i.test(text) ? 'all' : parseGroup(text),
).transform((groups) => (groups.includes('all') ? ('all' as const) : groups))

export const color = read('an opaque colour such as #0a7d55', parseColor)

export const page = read(
  'a URL such as https://example.com/terms',
  (text) => toUrl(text, ['http', 'https'])?.href,
)

/** Also takes the URL of the discovery document. A final slash stays: it is part of some issuers. */
export const issuer = read(
  'an https URL without a query, such as https://id.example.com',
  (text) => {
    const written = text.replace(/\/\.well-known\/openid-configuration\/?$/, '')
    const url = toUrl(written, ['http', 'https'])
    if (!url || /[?#@]|\/\.well-known\//.test(written)) return undefined
    return url.protocol === 'https:' || isLoopback(url.hostname) ? written : undefined
  },
)

export const webhookUrl = read(
  'a URL such as https://example.com/hooks, without a user name or password',
  (text) => {
    const url = toUrl(text, ['http', 'https'])
    return url && !url.username && !url.password ? url.href : undefined
  },
)

export const webhookSecret = read(
  'whsec_ and at least 24 random bytes in base64: whsec_$(openssl rand -base64 32)',
  (text) => {
    const base64 = text.replace(/^whsec_/, '')
    return z.base64().safeParse(base64).success && Buffer.from(base64, 'base64').length >= 24
      ? text
      : undefined
  },
)

const DIRECTIVE =
  /^((script|style|img|font|connect|frame|media|worker|manifest)-src|style-src-attr|form-action)$/
/** A quoted keyword, or a host or scheme. A keyword without its quotes would be read as a host. */
const SOURCE = /^('[\w+/=-]+'|(?!(self|none|unsafe-.*)$)[\w*][\w.:/*%~-]*)$/

export const policyAdditions = read(
  `directives such as "img-src https://cdn.example.com; style-src-attr 'unsafe-inline'"`,
  (text) => {
    const parts = text.split(';').filter((part) => part.trim())
    const additions = parts.map((part): [string, string[]] => {
      const [name = '', ...sources] = part.trim().split(/\s+/)
      return [name, sources]
    })
    const valid = additions.every(
      ([name, sources]) =>
        DIRECTIVE.test(name) && sources.length > 0 && sources.every((one) => SOURCE.test(one)),
    )
    return valid ? additions : undefined
  },
)

export const address = read('one address, such as help@example.com', (text) => {
  const parsed = parseAddress(text)
  return parsed.ok ? parsed.value : undefined
})

export const sender = read(
  'an address, or a name and address as in Acme <login@example.com>',
  parseSender,
)

export const secrets = read(
  'at least 32 random characters (openssl rand -base64 32), or several such separated by commas',
  (text) => {
    const list = text.split(',').map((secret) => secret.trim())
    return list.every((secret) => secret.length >= 32) ? list : undefined
  },
)
