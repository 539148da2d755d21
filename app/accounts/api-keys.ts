// Only a key's hash is stored. Its id stays the same through a rotation.
import { refuse, type Refusal } from '~/base/outcome'
import { DAY, fromNow, hasExpired, MINUTE } from '~/base/time'
import { hashToken, newId, newToken } from '~/base/tokens'
import type { ApiKey, Tx } from '~/db/database'
import { findBy, update } from '~/db/direct'
import { name, sql } from '~/db/sql'

export type { ApiKey }

export const SCOPES = ['verify', 'users'] as const
export type Scope = (typeof SCOPES)[number]

/**
 * Stands for a key in the calls that a host makes in its own process. Its row only counts messages.
 * It is not listed, and no key has its hash.
 */
export const HOST_KEY_ID = 'host'

/** The prefix lets a secret scanner recognise a leaked key. */
function newKey(): { key: string; hash: string } {
  const key = `csk_${newToken()}`
  return { key, hash: hashToken(key) }
}

export function scopesOf({ scopes }: ApiKey): Scope[] {
  return scopes.split(',') as Scope[]
}

/** Returns the key itself, which is shown once. */
export async function createKey(
  tx: Tx,
  name: string,
  scopes: Scope[],
): Promise<{ id: string; key: string }> {
  const { key, hash } = newKey()
  const id = newId()
  const unused = { day: 0, mails: 0, texts: 0 }
  await tx.apiKey.create({
    data: { id, name, scopes: scopes.join(), hash, createdAt: new Date(), ...unused },
  })
  return { id, key }
}

/** The present key goes on working for `graceMs`. Any before it stops at once. */
export async function rotateKey(tx: Tx, present: ApiKey, graceMs: number): Promise<string> {
  const { key, hash } = newKey()
  const previous = {
    previousHash: graceMs > 0 ? present.hash : null,
    previousUntil: fromNow(graceMs),
  }
  await tx.apiKey.update({ where: { id: present.id }, data: { hash, ...previous } })
  return key
}

export async function markRevoked(tx: Tx, { id }: ApiKey): Promise<void> {
  await tx.apiKey.updateMany({ where: { id, revokedAt: null }, data: { revokedAt: new Date() } })
}

/** Oldest first, the revoked ones too. */
export async function listKeys(tx: Tx): Promise<ApiKey[]> {
  const keys = await tx.apiKey.findMany({ orderBy: { createdAt: 'asc' } })
  return keys.filter(({ id }) => id !== HOST_KEY_ID)
}

/** Finds none for the host, which goes by the site's name. */
export async function findKeyName(tx: Tx, id: string): Promise<string | undefined> {
  return id === HOST_KEY_ID ? undefined : (await findBy(tx, 'ApiKey', 'id', id))?.name
}

export function isInGrace({ previousHash, previousUntil }: ApiKey): boolean {
  return !!previousHash && !!previousUntil && !hasExpired(previousUntil)
}

export function isUseRecorded({ lastUsedAt }: ApiKey): boolean {
  return !!lastUsedAt && !hasExpired(lastUsedAt, MINUTE)
}

export async function recordUse(tx: Tx, { id }: ApiKey): Promise<void> {
  await update(tx, 'ApiKey', { lastUsedAt: new Date() }, sql`id = ${id}`)
}

export async function authenticateKey(tx: Tx, key: string): Promise<ApiKey | undefined> {
  const hash = hashToken(key)
  const found =
    (await findBy(tx, 'ApiKey', 'hash', hash)) ?? (await findBy(tx, 'ApiKey', 'previousHash', hash))
  if (!found || found.revokedAt) return undefined
  return found.hash === hash || isInGrace(found) ? found : undefined
}

/** Counts a message against the key's limit for this UTC day. */
export async function countMessage(
  tx: Tx,
  id: string,
  kind: 'mails' | 'texts',
  limit: number,
): Promise<Refusal | undefined> {
  if (id === HOST_KEY_ID)
    await tx.$direct.execute(sql`
      INSERT INTO "ApiKey" (id, name, scopes, hash, "createdAt", day, mails, texts)
      VALUES (${id}, ${id}, '', '', ${new Date()}, 0, 0, 0) ON CONFLICT DO NOTHING`)
  const today = Math.floor(Date.now() / DAY)
  // One statement, since transactions for different recipients count at the same time.
  const used = (column: string) => sql`CASE WHEN day < ${today} THEN 0 ELSE ${name(column)} END`
  const other = kind === 'mails' ? 'texts' : 'mails'
  const counted = await tx.$direct.execute(sql`
    UPDATE "ApiKey" SET ${name(kind)} = ${used(kind)} + 1, ${name(other)} = ${used(other)},
      day = CASE WHEN day < ${today} THEN ${today} ELSE day END
    WHERE id = ${id} AND "revokedAt" IS NULL AND ${used(kind)} < ${limit}`)
  if (counted) return undefined
  const key = await findBy(tx, 'ApiKey', 'id', id)
  if (!key || key.revokedAt) return refuse('key-invalid')
  return refuse('daily-limit', { waitMs: (Math.max(key.day, today) + 1) * DAY - Date.now() })
}
