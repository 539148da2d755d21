// Authorization codes, access tokens and refresh tokens. Only a token's hash is stored.
import type { Keyring } from '~/base/keyring'
import { hasExpired } from '~/base/time'
import { hashToken } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { deleteGrant, findGrant } from './grants'

export interface NewToken {
  kind: string
  grantId: string
  expiresAt: Date
  /** Must not hold the token. */
  payload: object
}

export class Tokens {
  constructor(private readonly keyring: Keyring) {}

  /** If the grant has ended meanwhile, nothing is stored, and the token never works. */
  async store(tx: Tx, token: string, { payload, ...row }: NewToken): Promise<void> {
    if (!(await findGrant(tx, row.grantId))) return
    const id = hashToken(token)
    const sealed = this.keyring.seal(JSON.stringify(payload), id)
    await tx.openIdToken.create({ data: { ...row, id, payload: sealed } })
  }

  async find(
    tx: Tx,
    kind: string,
    token: string,
  ): Promise<{ payload: object; used: boolean } | undefined> {
    const row = await tx.openIdToken.findUnique({ where: { id: hashToken(token) } })
    if (row?.kind !== kind || hasExpired(row.expiresAt)) return undefined
    const payload = JSON.parse(this.keyring.open(row.payload, row.id)) as object
    return { payload, used: row.usedAt !== null }
  }

  /** True for one caller only. A second use means that it has leaked, and ends its whole grant. */
  async spend(tx: Tx, token: string): Promise<boolean> {
    const row = await tx.openIdToken.findUnique({ where: { id: hashToken(token) } })
    if (!row) return false
    if (row.usedAt) await deleteGrant(tx, row.grantId)
    else await tx.openIdToken.updateMany({ where: { id: row.id }, data: { usedAt: new Date() } })
    return !row.usedAt
  }

  async delete(tx: Tx, token: string): Promise<void> {
    await tx.openIdToken.deleteMany({ where: { id: hashToken(token) } })
  }
}
