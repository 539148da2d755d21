import { createHash } from 'node:crypto'
import type { StoredHash } from './stored-hash'

const MAX_BCRYPT_COST = 15

/**
 * Reads a bcrypt hash. Django puts its hasher's name in front, and with `bcrypt_sha256` hashes the
 * password first. Devise can append a pepper to each password. That pepper is stored after the
 * hash.
 */
export function readBcrypt(text: string): StoredHash | undefined {
  const [, django = '', hash, cost, pepper = ''] =
    /^(bcrypt\$|bcrypt_sha256\$)?(\$2[aby]\$(\d\d)\$[./A-Za-z0-9]{53})(?:\$(.{1,1024}))?$/.exec(
      text,
    ) ?? []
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
      return verify(prehash ? prehash.digest('hex') : password + pepper, hash)
    },
  }
}
