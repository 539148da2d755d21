import { pbkdf2, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'
import { fromBase64, zerosInBase64, type StoredHash } from './stored-hash'

/** A key that is longer than the digest takes all of the iterations again for each further block. */
const DIGESTS = {
  sha1: { bytes: 20, mostIterations: 6_000_000 },
  sha256: { bytes: 32, mostIterations: 6_000_000 },
  sha512: { bytes: 64, mostIterations: 2_500_000 },
}
const SHORTEST_KEY = 16

type Digest = keyof typeof DIGESTS

function toHash(
  digest: Digest,
  iterations: number,
  salt: Buffer | string,
  key: Buffer,
): StoredHash | undefined {
  if (iterations < 1 || key.length < SHORTEST_KEY) return undefined
  const { bytes, mostIterations } = DIGESTS[digest]
  const cost = iterations * Math.ceil(key.length / bytes)
  const oneBlock = zerosInBase64(Buffer.alloc(bytes))
  return {
    kind: `pbkdf2-${digest}`,
    cost,
    overLimit:
      cost > mostIterations ? `${cost} PBKDF2 iterations, over ${mostIterations}` : undefined,
    sample: () => `$pbkdf2-${digest}$i=${cost}$AA$${oneBlock}`,
    matches: async (password) =>
      timingSafeEqual(await promisify(pbkdf2)(password, salt, iterations, key.length, digest), key),
  }
}

/** Reads Django's format, whose salt is used as text and not decoded. */
export function readDjangoPbkdf2(text: string): StoredHash | undefined {
  const [, digest, iterations, salt = '', encoded] =
    /^pbkdf2_(sha256|sha1)\$([1-9]\d{0,19})\$([!-#%-~]{1,128})\$([A-Za-z0-9+/]+=)$/.exec(text) ?? []
  const key = fromBase64(encoded)
  if (!digest || key.length !== DIGESTS[digest as Digest].bytes) return undefined
  return toHash(digest as Digest, Number(iterations), salt, key)
}

/** Reads the PHC string format, in which the import also stores Keycloak's and Clerk's hashes. */
export function readPhcPbkdf2(text: string): StoredHash | undefined {
  const [, digest, iterations, salt, key] =
    /^\$pbkdf2-(sha1|sha256|sha512)\$i=(\d{1,20})(?:,l=\d+)?\$([\w+/=-]{2,1368})\$([\w+/=-]{1,1368})$/.exec(
      text,
    ) ?? []
  if (!digest) return undefined
  return toHash(digest as Digest, Number(iterations), fromBase64(salt), fromBase64(key))
}

/**
 * Reads ASP.NET Identity's format, which is base64. The first byte is 0 for version 2, with fixed
 * parameters, or 1 for version 3, which goes on with the digest, the iterations and the salt's
 * length.
 */
export function readAspNetPbkdf2(text: string): StoredHash | undefined {
  if (!/^A[A-Za-z0-9+/]{59,343}={0,2}$/.test(text) || text.length % 4 > 0) return undefined
  const bytes = fromBase64(text)
  if (bytes[0] === 0 && bytes.length === 49)
    return toHash('sha1', 1000, bytes.subarray(1, 17), bytes.subarray(17))
  const digest = (['sha1', 'sha256', 'sha512'] as const)[bytes.readUInt32BE(1)]
  const keyAt = 13 + bytes.readUInt32BE(9)
  if (bytes[0] !== 1 || !digest) return undefined
  return toHash(digest, bytes.readUInt32BE(5), bytes.subarray(13, keyAt), bytes.subarray(keyAt))
}
