// The library spends a token and stores the next ones in separate steps. A failure between them would
// leave the app with nothing, so the steps of a request are collected, and committed together.
import type { KoaContextWithOIDC as Context } from 'oidc-provider'
import {
  endFamilyOf,
  REFRESH_TOKEN,
  successorOf,
  Tokens,
  type NewToken,
  type Spent,
} from '~/accounts/openid/tokens'
import type { Services } from '~/flows/services'

export interface Exchange {
  /** Of the token that was presented. */
  grantId?: string
  spent?: Spent
  issued: Map<string, NewToken>
  /** A refresh token that was presented and is not stored. */
  unknown?: string
}

/** By request to the token endpoint. */
export const exchanges = new WeakMap<object, Exchange>()

export async function commitExchange(
  { db, keyring }: Services,
  ctx: Context,
  { spent, issued, unknown }: Exchange,
): Promise<void> {
  const clientId = ctx.oidc?.client?.clientId
  if (unknown && clientId) return db.write((tx) => endFamilyOf(tx, unknown, clientId))
  if (!spent || ctx.status !== 200) return

  const body = ctx.body as { refresh_token?: string }
  const valueOf = (token: string, kind: string) =>
    kind === REFRESH_TOKEN && spent.kind === REFRESH_TOKEN ? successorOf(spent.token, token) : token
  const tokens = new Tokens(keyring)
  const hasWon = await db.write(async (tx) => {
    if (!(await tokens.spend(tx, spent))) return false
    for (const [token, row] of issued) await tokens.store(tx, valueOf(token, row.kind), row)
    return true
  })
  body.refresh_token &&= valueOf(body.refresh_token, REFRESH_TOKEN)
  if (hasWon) return
  ctx.status = 400
  ctx.body = { error: 'invalid_grant', error_description: 'grant request is invalid' }
}
