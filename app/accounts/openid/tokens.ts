// Authorization codes, access tokens and refresh tokens. Only a token's hash is stored.
import type { Keyring } from '~/base/keyring'
import { ACCOUNT } from '~/base/limits'
import { ago, hasExpired, SECOND } from '~/base/time'
import { hashToken } from '~/base/tokens'
import type { OpenIdToken, Tx } from '~/db/database'
import { deleteOpenIdGrant, findOpenIdGrant } from './grants'

export interface NewToken {
  kind: string
  grantId: string
  expiresAt: Date
  /** Must not hold the token. */
  payload: object
}

/** A code or a refresh token that is exchanged for new tokens. */
export interface Spent {
  token: string
  kind: string
  grantId: string
}

export const REFRESH_TOKEN = 'RefreshToken'

/** 126 bits of the first refresh token. */
const FAMILY_LENGTH = 21

function familyOf(token: string): string {
  return hashToken(token.slice(0, FAMILY_LENGTH))
}

/** The refresh tokens of a sign-in start alike. So an old one is recognised without being kept. */
export function successorOf(spent: string, random: string): string {
  return spent.slice(0, FAMILY_LENGTH) + random
}

/** For a refresh token that is not stored. If it once was, it has leaked, and its whole grant ends. */
export async function endFamilyOf(tx: Tx, token: string, clientId: string): Promise<void> {
  await tx.openIdGrant.deleteMany({ where: { family: familyOf(token), clientId } })
}

async function graceOf(tx: Tx, { kind, grantId }: Omit<Spent, 'token'>): Promise<number> {
  if (kind !== REFRESH_TOKEN) return 0
  const select = { client: { select: { refreshGrace: true } } }
  const grant = await tx.openIdGrant.findUnique({ where: { id: grantId }, select })
  return (grant?.client.refreshGrace ?? 0) * SECOND
}

function isUsedUp(usedAt: Date | null, graceMs: number): boolean {
  return usedAt !== null && (graceMs === 0 || hasExpired(usedAt, graceMs))
}

export class Tokens {
  constructor(private readonly keyring: Keyring) {}

  /** If the grant has ended meanwhile, nothing is stored, and the token never works. */
  async store(tx: Tx, token: string, { payload, ...row }: NewToken): Promise<void> {
    if (!(await findOpenIdGrant(tx, row.grantId))) return
    const oldest = await tx.openIdToken.findMany({
      where: { grantId: row.grantId, kind: row.kind },
      orderBy: { expiresAt: 'desc' },
      skip: ACCOUNT.tokensPerGrant - 1,
      select: { id: true },
    })
    if (oldest.length > 0)
      await tx.openIdToken.deleteMany({ where: { id: { in: oldest.map(({ id }) => id) } } })
    const id = hashToken(token)
    const sealed = this.keyring.seal(JSON.stringify(payload), id)
    await tx.openIdToken.create({ data: { ...row, id, payload: sealed } })
  }

  async find(
    tx: Tx,
    kind: string,
    token: string,
  ): Promise<{ payload: object; grantId: string; used: boolean } | undefined> {
    const row = await tx.openIdToken.findUnique({ where: { id: hashToken(token) } })
    if (row?.kind !== kind || hasExpired(row.expiresAt)) return undefined
    const payload = JSON.parse(this.keyring.open(row.payload, row.id)) as object
    return {
      payload,
      grantId: row.grantId,
      used: !!row.usedAt && isUsedUp(row.usedAt, await graceOf(tx, row)),
    }
  }

  /**
   * Returns the token as it was, to one caller only, or to all within the client's grace. A later use
   * means that the token has leaked, and ends its whole grant.
   */
  async spend(tx: Tx, spent: Spent): Promise<OpenIdToken | undefined> {
    const { token, kind, grantId } = spent
    const row = await tx.openIdToken.findUnique({ where: { id: hashToken(token) } })
    const graceMs = await graceOf(tx, spent)
    if (!row || isUsedUp(row.usedAt, graceMs)) {
      await deleteOpenIdGrant(tx, grantId)
      return undefined
    }
    if (row.usedAt) return row
    // Also those that a repeat within the grace was given, so that only one chain goes on.
    await tx.openIdToken.updateMany({
      where: { grantId, kind, usedAt: null },
      data: { usedAt: new Date() },
    })
    if (kind !== REFRESH_TOKEN) return row
    await tx.openIdGrant.updateMany({
      where: { id: grantId, family: null },
      data: { family: familyOf(token) },
    })
    await tx.openIdToken.deleteMany({ where: { grantId, kind, usedAt: { lte: ago(graceMs) } } })
    return row
  }

  /** Undoes an exchange whose tokens nobody was given. Does nothing if they were never stored. */
  async unspend(tx: Tx, spent: OpenIdToken, issued: string[]): Promise<void> {
    const { count } = await tx.openIdToken.deleteMany({
      where: { id: { in: issued.map(hashToken) } },
    })
    if (count > 0)
      await tx.openIdToken.upsert({ where: { id: spent.id }, create: spent, update: spent })
  }
}
