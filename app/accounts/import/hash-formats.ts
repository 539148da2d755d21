// The password hashes that we can check: our own Argon2id, and those that other systems export.
import { createHash, pbkdf2, scrypt, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'
import { verify as verifyArgon2 } from '@node-rs/argon2'

export interface StoredHash {
  /** Within one kind, the time of a check grows with `cost`. */
  kind: string
  cost: number
  /** The limit that it is over, if any. */
  overLimit?: string
  /** The same hash with zeros for its salt and key. It takes as long to check, and reveals nothing. */
  sample(): string
  matches(password: string): Promise<boolean>
}

/** Each is about two seconds of one core. Anyone who knows the address can make us spend that. */
const MAX_BCRYPT_COST = 15
const MAX_PBKDF2_ITERATIONS = 6_000_000
const MAX_ARGON2 = { memory: 256 * 1024, memoryTimesPasses: 2 * 1024 * 1024, lanes: 16 }

const BETTER_AUTH_SCRYPT = { N: 16384, r: 16, p: 1, maxmem: 64 * 1024 * 1024 }

const zeros = (text: string) => 'A'.repeat(text.length)

/** Django puts its hasher's name in front, and with `bcrypt_sha256` hashes the password first. */
function readBcrypt(text: string): StoredHash | undefined {
  const [, django = '', hash, cost] =
    /^(bcrypt\$|bcrypt_sha256\$)?(\$2[aby]\$(\d\d)\$[./A-Za-z0-9]{53})$/.exec(text) ?? []
  if (!hash || Number(cost) < 4) return undefined
  return {
    kind: 'bcrypt',
    cost: Number(cost),
    overLimit:
      Number(cost) > MAX_BCRYPT_COST ? `bcrypt cost ${cost}, over ${MAX_BCRYPT_COST}` : undefined,
    sample: () => `$2b$${cost}$${'.'.repeat(53)}`,
    async matches(password) {
      const { verify } = await import('@node-rs/bcrypt')
      const prehash = django.includes('sha256') && createHash('sha256').update(password)
      return verify(prehash ? prehash.digest('hex') : password, hash)
    },
  }
}

function readArgon2(text: string): StoredHash | undefined {
  const [, head, parameters = '', salt = '', key = ''] =
    /^(?:argon2)?(\$argon2(?:id|i|d)(?:\$v=1[69])?)\$((?:[mtp]=[1-9]\d{0,11},?){3})\$([A-Za-z0-9+/]{11,64})={0,2}\$([A-Za-z0-9+/]{14,86})={0,2}$/.exec(
      text,
    ) ?? []
  const read = (name: string) => Number(new RegExp(`${name}=(\\d+)`).exec(parameters)?.[1])
  const [m, t, p] = [read('m'), read('t'), read('p')]
  if (!head || !t || !(m >= 8 * p)) return undefined
  const start = `${head}$m=${m},t=${t},p=${p}`
  const { memory, memoryTimesPasses, lanes } = MAX_ARGON2
  const isOver = m > memory || m * t > memoryTimesPasses || p > lanes
  return {
    kind: 'argon2',
    cost: m * t,
    overLimit: isOver
      ? `Argon2 ${parameters}, over m=${memory}, m×t=${memoryTimesPasses} or p=${lanes}`
      : undefined,
    sample: () => `${start}$${zeros(salt)}$${zeros(key)}`,
    matches: (password) => verifyArgon2(`${start}$${salt}$${key}`, password),
  }
}

function readDjangoPbkdf2(text: string): StoredHash | undefined {
  const [, digest, iterations, salt = '', encoded = ''] =
    /^pbkdf2_(sha256|sha1)\$([1-9]\d{0,19})\$([!-#%-~]{1,128})\$([A-Za-z0-9+/]+=)$/.exec(text) ?? []
  const key = Buffer.from(encoded, 'base64')
  if (!digest || key.length !== (digest === 'sha256' ? 32 : 20)) return undefined
  const cost = Number(iterations)
  return {
    kind: `pbkdf2-${digest}`,
    cost,
    overLimit:
      cost > MAX_PBKDF2_ITERATIONS
        ? `${iterations} PBKDF2 iterations, over ${MAX_PBKDF2_ITERATIONS}`
        : undefined,
    sample: () => `pbkdf2_${digest}$${cost}$A$${Buffer.alloc(key.length).toString('base64')}`,
    matches: async (password) =>
      timingSafeEqual(await promisify(pbkdf2)(password, salt, cost, key.length, digest), key),
  }
}

/** Its parameters are fixed, and its salt is the hex text itself. */
function readBetterAuthScrypt(text: string): StoredHash | undefined {
  const [, salt, key = ''] = /^([0-9a-f]{32}):([0-9a-f]{128})$/.exec(text) ?? []
  if (!salt) return undefined
  return {
    kind: 'scrypt',
    cost: BETTER_AUTH_SCRYPT.N,
    sample: () => text.replace(/\w/g, '0'),
    matches: (password) =>
      new Promise((resolve, reject) =>
        scrypt(password.normalize('NFKC'), salt, 64, BETTER_AUTH_SCRYPT, (error, derived) =>
          error ? reject(error) : resolve(timingSafeEqual(derived, Buffer.from(key, 'hex'))),
        ),
      ),
  }
}

/** Undefined for text that is none of these. */
export function readHash(text: string): StoredHash | undefined {
  return (
    readBcrypt(text) ?? readArgon2(text) ?? readDjangoPbkdf2(text) ?? readBetterAuthScrypt(text)
  )
}
