// Converts the hashes that were imported into Clerk, which keep formats of their own. Its others
// are bcrypt.
// https://clerk.com/docs/reference/backend/user/create-user

type Encoding = 'hex' | 'base64' | 'utf8'

/** Each is `NAME$ITERATIONS$SALT$KEY`. A length may follow, which the key shows too. */
const PBKDF2 = new Map<string, { digest: string; salt: Encoding; key: Encoding }>([
  ['pbkdf2_sha1', { digest: 'sha1', salt: 'hex', key: 'hex' }],
  ['pbkdf2_sha256', { digest: 'sha256', salt: 'base64', key: 'base64' }],
  ['pbkdf2_sha256_django', { digest: 'sha256', salt: 'utf8', key: 'base64' }],
  ['pbkdf2_sha512', { digest: 'sha512', salt: 'utf8', key: 'hex' }],
  ['pbkdf2_sha512_hex', { digest: 'sha512', salt: 'hex', key: 'hex' }],
])

const isHex = (text: string) => /^([\da-f]{2})+$/i.test(text)

const toBase64 = (text: string, from: Encoding) => Buffer.from(text, from).toString('base64')

/** Converts a hash to a format that we can check. Any other hash is returned as it is. */
export function toHash(hasher = '', digest = ''): string {
  const parts = digest.split('$')
  if (hasher.toLowerCase() === 'scrypt_firebase') {
    const [hash, salt, key, separator, rounds, cost] = parts
    return `$fbscrypt$v=1,n=${cost},r=${rounds},p=1,ss=${separator},sk=${key}$${salt}$${hash}`
  }
  const form = PBKDF2.get(hasher.toLowerCase())
  const [, iterations, salt = '', key = ''] = parts
  if (!form || (form.key === 'hex' && !isHex(key))) return digest
  // Clerk takes a salt that is not valid hex as text.
  const saltIn = form.salt === 'hex' && !isHex(salt) ? 'utf8' : form.salt
  return `$pbkdf2-${form.digest}$i=${iterations}$${toBase64(salt, saltIn)}$${toBase64(key, form.key)}`
}
