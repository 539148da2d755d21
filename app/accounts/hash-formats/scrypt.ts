import { createCipheriv, scrypt, timingSafeEqual, type BinaryLike } from 'node:crypto'
import { fromBase64, zerosInBase64, type StoredHash } from './stored-hash'

/** Limits N×r. It equals 128 MiB, which is eight times the most that Firebase uses. */
const MAX_COST = 2 ** 20

function derive(
  password: string,
  salt: BinaryLike,
  length: number,
  { N, r, p = 1 }: { N: number; r: number; p?: number },
): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    scrypt(password, salt, length, { N, r, p, maxmem: 256 * MAX_COST }, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  )
}

/** Reads Better Auth's format. Its parameters are fixed, and its hex salt is used as text. */
export function readBetterAuthScrypt(text: string): StoredHash | undefined {
  const [, salt, key = ''] = /^([0-9a-f]{32}):([0-9a-f]{128})$/.exec(text) ?? []
  if (!salt) return undefined
  const cost = { N: 16384, r: 16 }
  return {
    kind: 'scrypt',
    cost: cost.N,
    sample: () => text.replace(/\w/g, '0'),
    matches: async (password) =>
      timingSafeEqual(
        await derive(password.normalize('NFKC'), salt, 64, cost),
        Buffer.from(key, 'hex'),
      ),
  }
}

/** Reads Werkzeug's format, which Flask and Clerk export. Its salt is used as text. */
export function readWerkzeugScrypt(text: string): StoredHash | undefined {
  const [, n, r, p, salt = '', key] =
    /^\$?scrypt:([1-9]\d{0,9}):([1-9]\d?):([1-9]\d?)\$(\w{1,128})\$([\da-f]{128})$/.exec(text) ?? []
  const parameters = { N: Number(n), r: Number(r), p: Number(p) }
  if (!key || !Number.isInteger(Math.log2(parameters.N))) return undefined
  const cost = parameters.N * parameters.r * parameters.p
  return {
    kind: 'werkzeug-scrypt',
    cost,
    overLimit: cost > MAX_COST ? `scrypt with N×r×p=${cost}, over ${MAX_COST}` : undefined,
    sample: () => `scrypt:${n}:${r}:${p}$0$${'0'.repeat(128)}`,
    matches: async (password) =>
      timingSafeEqual(await derive(password, salt, 64, parameters), Buffer.from(key, 'hex')),
  }
}

/**
 * Firebase's hash is the project's signer key, encrypted with a key that scrypt derives from the
 * password. This form, which Supabase uses too, holds the project's parameters.
 */
export function readFirebaseScrypt(text: string): StoredHash | undefined {
  const [, n, r, ...parts] =
    /^\$fbscrypt\$v=1,n=([1-9]\d?),r=([1-9]\d?),p=1,ss=([\w+/=-]{0,88}),sk=([\w+/=-]{22,172})\$([\w+/=-]{0,172})\$([\w+/=-]{22,172})$/.exec(
      text,
    ) ?? []
  const [separator, signerKey, salt, key] = parts.map((part) => fromBase64(part))
  if (!separator || !signerKey || !salt || key?.length !== signerKey.length) return undefined
  const parameters = { N: 2 ** Number(n), r: Number(r) }
  const cost = parameters.N * parameters.r
  const zeros = zerosInBase64(key)
  return {
    kind: 'firebase-scrypt',
    cost,
    overLimit: cost > MAX_COST ? `scrypt with N×r=${cost}, over ${MAX_COST}` : undefined,
    sample: () => `$fbscrypt$v=1,n=${n},r=${r},p=1,ss=,sk=${zeros}$$${zeros}`,
    async matches(password) {
      const derived = await derive(password, Buffer.concat([salt, separator]), 32, parameters)
      const cipher = createCipheriv('aes-256-ctr', derived, Buffer.alloc(16))
      return timingSafeEqual(cipher.update(signerKey), key)
    },
  }
}
