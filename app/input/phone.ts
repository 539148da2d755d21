import type { CountryCode, PhoneNumber } from 'libphonenumber-js'
import { refuse, type Outcome } from '~/base/outcome'

/** Premium-rate and other special numbers are left out: they are what SMS pumping pays. */
const TEXTABLE = ['MOBILE', 'FIXED_LINE_OR_MOBILE']
/** Mexico dropped these prefixes in 2019, and so did the library, but people still write them. */
const OLD_MEXICAN_PREFIX = /^\+52(1|01|044|045)(?=\d{10}$)/

/**
 * A mobile number in E.164. One without a country code belongs to the first of `countries`;
 * an empty list allows every country.
 */
export async function parsePhone(
  typed: string,
  countries: string[],
): Promise<Outcome<{ value: string }>> {
  const { parsePhoneNumberFromString } = await import('libphonenumber-js/max')
  const home = countries[0] as CountryCode | undefined
  const text = typed
    .replace(/\p{Cf}/gu, '')
    .trim()
    .replace(/^tel:/i, '')
    .replace(/^\((?=\+)(.*?)\)/, '$1')
  const read = (candidate: string): PhoneNumber | undefined => {
    const number = parsePhoneNumberFromString(candidate, { defaultCountry: home, extract: false })
    if (!number || number.isValid()) return number
    return OLD_MEXICAN_PREFIX.test(number.number) && !number.ext
      ? read(number.number.replace(OLD_MEXICAN_PREFIX, '+52'))
      : undefined
  }

  const number = read(text) ?? read(text.replace(/^00/, '+'))
  if (!number && !home && /^[(\d]/.test(text)) return refuse('phone-needs-country')
  if (!number || number.ext || !TEXTABLE.includes(number.getType() ?? '')) {
    return refuse('phone-invalid')
  }
  if (home && !countries.includes(number.country ?? '')) {
    return refuse('phone-country', { items: countries })
  }
  return { ok: true, value: number.number }
}
