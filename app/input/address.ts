import { domainToASCII, domainToUnicode } from 'node:url'
import { SIZES } from '~/base/limits'
import { refuse, type Outcome } from '~/base/outcome'
import { correctDomain } from './domain-typos'

const MAX_LOCAL_BYTES = 64
/** Room for a display name around the longest address. */
const MAX_TYPED = 1000

const FOREIGN_TO_LOCAL_PART = /[^\p{L}\p{M}\p{N}.!#$%&'*+/=?^_`{|}~-]/u
const FOREIGN_TO_DOMAIN = /[^\p{L}\p{M}\p{N}.。-]/u
const LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/

/** Takes off what copying from a mail program or a page leaves around an address. */
function unwrap(text: string): string {
  const bare = (/<([^<>]*@[^<>]*)>[\s.,;]*$/.exec(text)?.[1] ?? text).trim()
  if (!/^mailto:/i.test(bare)) return bare
  const path = bare.slice('mailto:'.length).replace(/\?.*/, '').trim()
  try {
    return decodeURIComponent(path)
  } catch {
    return path
  }
}

/** The one spelling under which an address is stored: lower case, NFC, its domain in ASCII. */
export function parseAddress(typed: string): Outcome<{ value: string }> {
  if (typed.length > MAX_TYPED) return refuse('address-too-long', { count: SIZES.addressBytes })
  const text = typed
    .replace(/\p{Cf}/gu, '')
    .replace(/[！-～]/g, (wide) => wide.normalize('NFKC'))
    .replace(/’/g, "'")
    .trim()
  if (!text) return refuse('address-empty')
  if (/[\n\r\v\f\u0085\u2028\u2029]/.test(text)) return refuse('address-line-break')

  const address = unwrap(text).toLowerCase().normalize('NFC')
  const named = text.match(/[^\s<>"',;:]+@[^\s<>"',;?]+/g) ?? []
  if (new Set(named.map((one) => one.toLowerCase())).size > 1) return refuse('address-several')
  const [local = '', domain, ...rest] = address.split('@')
  if (domain === undefined) return refuse('address-no-at')
  if (rest.length > 0) return refuse('address-several')
  if (/\s/.test(address)) return refuse('address-space')
  if (!local) return refuse('address-no-name')
  if (address.includes(',')) return refuse('address-comma')

  const foreign = FOREIGN_TO_LOCAL_PART.exec(local) ?? FOREIGN_TO_DOMAIN.exec(domain)
  if (foreign) return refuse('address-character', { detail: foreign[0] })
  if (/^\.|\.\.|\.@|@\.|\.$/.test(address)) return refuse('address-dots')
  if (!/[.。]/.test(domain)) return refuse('address-no-ending')

  const ascii = parseDomain(domain)
  if (!ascii) return refuse('address-domain', { detail: domain })
  const value = `${local}@${ascii}`
  if (Buffer.byteLength(local) > MAX_LOCAL_BYTES || Buffer.byteLength(value) > SIZES.addressBytes) {
    return refuse('address-too-long', { count: SIZES.addressBytes })
  }
  return { ok: true, value }
}

export function parseDomain(typed: string): string | undefined {
  const ascii = domainToASCII(typed)
  const labels = ascii.split('.')
  const valid = labels.length > 1 && labels.every((label) => LABEL.test(label))
  return valid && !/\.\d+$/.test(ascii) ? ascii : undefined
}

export function domainOf(address: string): string {
  return address.slice(address.lastIndexOf('@') + 1)
}

/** A stored address as its owner writes it. */
export function displayAddress(address: string): string {
  return address.replace(/(?<=@).*/, (domain) => domainToUnicode(domain) || domain)
}

/** The first letter of a stored address that only mail servers with SMTPUTF8 accept. */
export function accentIn(address: string): string | undefined {
  return /\P{ASCII}/u.exec(address)?.[0]
}

/** What was probably meant, when the domain looks like a slip of a well-known one. */
export function suggestAddress(address: string): string | undefined {
  const meant = address.replace(/(?<=@).*/, correctDomain)
  return meant === address ? undefined : meant
}
