// The RSA keys that sign ID tokens. They are in the database, so every server has the same.
import { generateKeyPair, type JsonWebKey } from 'node:crypto'
import { promisify } from 'node:util'
import type { Keyring } from '~/base/keyring'
import { hasExpired } from '~/base/time'
import { newId } from '~/base/tokens'
import type { SigningKey, Tx } from '~/db/database'

export type { SigningKey }

export type NewSigningKey = Pick<SigningKey, 'id' | 'privateKey'>

/** It is slow, so call it before the transaction. */
export async function generateSigningKey(keyring: Keyring): Promise<NewSigningKey> {
  const { privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 })
  const id = newId()
  return { id, privateKey: keyring.seal(JSON.stringify(privateKey.export({ format: 'jwk' })), id) }
}

export function openSigningKey(keyring: Keyring, { id, privateKey }: SigningKey): JsonWebKey {
  const jwk = JSON.parse(keyring.open(privateKey, id)) as JsonWebKey
  return { ...jwk, kid: id, alg: 'RS256', use: 'sig' }
}

/** The keys to publish. The first is the one that signs. */
export async function listSigningKeys(tx: Tx): Promise<SigningKey[]> {
  const rows = await tx.signingKey.findMany({ orderBy: { signsFrom: 'desc' } })
  const keys = rows.filter(({ expiresAt }) => !expiresAt || !hasExpired(expiresAt))
  const signer = keys.find(({ signsFrom }) => hasExpired(signsFrom))
  return signer ? [signer, ...keys.filter((key) => key !== signer)] : keys
}

/** The key takes over at `signsFrom`. The earlier ones stay published until `keepUntil` at most. */
export async function addSigningKey(
  tx: Tx,
  key: NewSigningKey,
  signsFrom: Date,
  keepUntil: Date,
): Promise<void> {
  await tx.signingKey.updateMany({
    where: { OR: [{ expiresAt: null }, { expiresAt: { gt: keepUntil } }] },
    data: { expiresAt: keepUntil },
  })
  await tx.signingKey.create({ data: { ...key, signsFrom } })
}
