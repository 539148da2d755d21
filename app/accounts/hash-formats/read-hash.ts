// Reads the password hashes that we can check: our own Argon2id, and those that other systems export.
import { readArgon2 } from './argon2'
import { readBcrypt } from './bcrypt'
import { readAspNetPbkdf2, readDjangoPbkdf2, readPhcPbkdf2 } from './pbkdf2'
import { readBetterAuthScrypt, readFirebaseScrypt, readWerkzeugScrypt } from './scrypt'
import type { StoredHash } from './stored-hash'
import { readPhpass, readWordPressBcrypt } from './wordpress'

export type { StoredHash }

const FORMATS = [
  readArgon2,
  readBcrypt,
  readDjangoPbkdf2,
  readPhcPbkdf2,
  readAspNetPbkdf2,
  readBetterAuthScrypt,
  readFirebaseScrypt,
  readWerkzeugScrypt,
  readPhpass,
  readWordPressBcrypt,
]

/** Returns undefined if the text is in none of the formats. */
export function readHash(text: string): StoredHash | undefined {
  for (const read of FORMATS) {
    const hash = read(text)
    if (hash) return hash
  }
  return undefined
}
