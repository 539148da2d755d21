import { createHash, randomBytes, randomInt, randomUUID } from 'node:crypto'

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'

/** Five random bits a character. The default is 160 bits, as RFC 4226 recommends for a secret. */
export function randomBase32(length = 32, alphabet = BASE32): string {
  // Unlike `randomBytes`, `randomInt` does not go to OpenSSL for every call.
  return Array.from({ length }, () => alphabet.charAt(randomInt(32))).join('')
}

/** Letters and digits only, so that punctuation after a link is never mistaken for part of it. */
export function newToken(): string {
  return randomBase32().toLowerCase()
}

export function isToken(text: string | undefined): text is string {
  return text !== undefined && /^[a-z2-7]{32}$/.test(text)
}

/** For random values of 112 bits or more, which need no salt and no slow hash. */
export function hashToken(token: string): string {
  return createHash('sha256').update(token).digest('base64url')
}

export function newId(): string {
  return randomUUID()
}

let lastTick = 0

/** Sorts by the time it was made, and within one process also inside a millisecond. */
export function newSortableId(): string {
  lastTick = Math.max(lastTick + 1, Date.now() * 1000)
  return `${String(lastTick).padStart(17, '0')}${randomBytes(6).toString('hex')}`
}
