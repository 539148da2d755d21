// The tokens that we sign or check without oidc-provider. `jose` is loaded at the first.
import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto'
import type { Keyring } from '~/base/keyring'
import { openSigningKey, type SigningKey } from './signing-keys'

const ALGORITHM = 'RS256'

function privateKeyOf(keyring: Keyring, key: SigningKey): KeyObject {
  return createPrivateKey({ key: openSigningKey(keyring, key), format: 'jwk' })
}

export async function signWith(
  keyring: Keyring,
  key: SigningKey,
  typ: string,
  claims: Record<string, unknown>,
): Promise<string> {
  const { SignJWT } = await import('jose')
  return new SignJWT(claims)
    .setProtectedHeader({ alg: ALGORITHM, kid: key.id, typ })
    .sign(privateKeyOf(keyring, key))
}

/** Nothing for a token that is forged, expired or of another kind. */
export async function verifyWithSigningKeys<Claims>(
  keyring: Keyring,
  keys: SigningKey[],
  token: string,
  expected: { issuer: string; typ: string },
): Promise<Claims | undefined> {
  const { errors, jwtVerify } = await import('jose')
  function publicKeyFor({ kid }: { kid?: string }): KeyObject {
    const key = keys.find(({ id }) => id === kid)
    if (!key) throw new errors.JWKSNoMatchingKey()
    return createPublicKey(privateKeyOf(keyring, key))
  }
  try {
    return (await jwtVerify<Claims>(token, publicKeyFor, { ...expected, algorithms: [ALGORITHM] }))
      .payload
  } catch (error) {
    if (error instanceof errors.JOSEError) return undefined
    throw error
  }
}
