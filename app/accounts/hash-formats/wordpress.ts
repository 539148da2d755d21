// Checks WordPress's hashes with Node's digests, since no maintained library does.
import { createHmac, hash as digestOf, timingSafeEqual } from 'node:crypto'
import { setImmediate as yieldToRequests } from 'node:timers/promises'
import { readBcrypt } from './bcrypt'
import type { StoredHash } from './stored-hash'

const PHPASS_DIGITS = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz'
/** The cost is the number of rounds as a power of two. WordPress uses 13. */
const MAX_PHPASS_COST = 19
const ROUNDS_AT_ONCE = 512

/** WordPress trims a password, and its forms put a backslash before each quote. Plugins may not. */
function inputsFor(typed: string): string[] {
  const trimmed = typed.replace(/^[ \t\n\r\0\v]+|[ \t\n\r\0\v]+$/g, '')
  return [...new Set([trimmed.replace(/['"\\]/g, '\\$&'), trimmed])]
}

/** Encodes six bits in each digit, starting with the lowest bits of the first byte. */
function toPhpassDigits(bytes: Buffer): string {
  const number = BigInt(`0x${Buffer.from(bytes).reverse().toString('hex')}`)
  return Array.from(
    { length: Math.ceil((bytes.length * 8) / 6) },
    (_, place) => PHPASS_DIGITS[Number((number >> BigInt(6 * place)) & 63n)],
  ).join('')
}

/** Reads the format of WordPress before 6.8, which is repeated MD5. */
export function readPhpass(text: string): StoredHash | undefined {
  const [, digit = '', salt, key = ''] =
    /^\$[PH]\$([5-9A-S])([./A-Za-z0-9]{8})([./A-Za-z0-9]{22})$/.exec(text) ?? []
  if (!salt) return undefined
  const cost = PHPASS_DIGITS.indexOf(digit)
  return {
    kind: 'phpass',
    cost,
    overLimit: cost > MAX_PHPASS_COST ? `phpass cost ${cost}, over ${MAX_PHPASS_COST}` : undefined,
    sample: () => `$P$${digit}${'.'.repeat(30)}`,
    inputsFor,
    async matches(password) {
      let digest = digestOf('md5', salt + password, 'buffer')
      const input = Buffer.concat([digest, Buffer.from(password)])
      for (let round = 1; round <= 2 ** cost; round++) {
        digest.copy(input)
        digest = digestOf('md5', input, 'buffer')
        if (round % ROUNDS_AT_ONCE === 0) await yieldToRequests()
      }
      return timingSafeEqual(Buffer.from(toPhpassDigits(digest)), Buffer.from(key))
    },
  }
}

/** Reads the format of WordPress since 6.8, which is bcrypt of the password's HMAC. */
export function readWordPressBcrypt(text: string): StoredHash | undefined {
  const bcrypt = text.startsWith('$wp$') ? readBcrypt(text.slice('$wp'.length)) : undefined
  return (
    bcrypt && {
      ...bcrypt,
      kind: 'wordpress-bcrypt',
      sample: () => `$wp${bcrypt.sample()}`,
      inputsFor,
      matches: (password) =>
        bcrypt.matches(createHmac('sha384', 'wp-sha384').update(password).digest('base64')),
    }
  )
}
