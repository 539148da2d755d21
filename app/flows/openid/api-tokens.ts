// An access token for an API is a JWT, and is not stored. This checks whether one still holds.
import { findClient } from '~/accounts/openid/clients'
import { deleteOpenIdGrant } from '~/accounts/openid/grants'
import { verifyWithSigningKeys } from '~/accounts/openid/jwt'
import { listSigningKeys } from '~/accounts/openid/signing-keys'
import type { Tx } from '~/db/database'
import { charge, LEDGER_MEMORY, recentCharges } from '~/db/ledger'
import type { Services } from '../services'
import { findLiveGrant } from './claims'

interface TokenClaims {
  aud: string
  client_id: string
  jti: string
  scope?: string
  /** A service's token has its client's `tokenEpoch`. */
  epoch?: string
  /** A service's token has none. */
  grant_id?: string
}

/** An account, or a service. */
export interface Holder {
  id: string
  email: string
  name: string | null
  username: string | null
  /** As they are now. */
  groups: string[]
}

export interface ApiToken {
  claims: TokenClaims
  holder: Holder
}

async function findHolder(app: Services, tx: Tx, claims: TokenClaims): Promise<Holder | undefined> {
  const client = await findClient(tx, claims.client_id)
  if (!client?.apis.includes(claims.aud)) return undefined
  if (claims.grant_id) {
    const person = (await findLiveGrant(app, tx, claims.grant_id))?.claims
    if (!person) return undefined
    const { sub: id, email, name = null, preferred_username: username = null, groups } = person
    return { id, email, name, username, groups }
  }
  if (!client.isService || (claims.epoch ?? null) !== client.tokenEpoch) return undefined
  if ((await recentCharges(tx, `revoked:${claims.jti}`, LEDGER_MEMORY, 1)).length > 0)
    return undefined
  return { id: client.id, email: '', name: client.name, username: null, groups: client.groups }
}

export async function findApiToken(app: Services, token: string): Promise<ApiToken | undefined> {
  const keys = await app.db.read(listSigningKeys)
  const expected = { issuer: app.site.url, typ: 'at+jwt' }
  const claims = await verifyWithSigningKeys<TokenClaims>(app.keyring, keys, token, expected)
  const holder = claims && (await app.db.read((tx) => findHolder(app, tx, claims)))
  return holder && { claims, holder }
}

export async function revokeApiToken({ db }: Services, { claims }: ApiToken): Promise<void> {
  const { grant_id: grantId, jti } = claims
  await db.write(
    async (tx) =>
      void (await (grantId ? deleteOpenIdGrant(tx, grantId) : charge(tx, `revoked:${jti}`))),
  )
}
