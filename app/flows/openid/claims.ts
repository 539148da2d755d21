// What clients are told about an account, and for how long.
import { groupsOf } from '~/accounts/groups'
import { admits, findClient } from '~/accounts/openid/clients'
import { findOpenIdGrant, OFFLINE_ACCESS, type OpenIdGrant } from '~/accounts/openid/grants'
import type { SessionProof } from '~/accounts/sessions'
import { findUser } from '~/accounts/users'
import { HookError } from '~/base/errors'
import { isEmpty } from '~/base/objects'
import { hasExpired } from '~/base/time'
import type { Tx } from '~/db/database'
import { STANDARD_CLAIMS } from '~/input/fields/claims'
import { filterFields } from '~/input/fields/values'
import { checkCanSignIn } from '../rules/address-policy'
import { runOutside, toHookUser } from '../team/hooks'
import { lacksSecondFactor } from '../rules/second-factor-policy'
import { isPasskeyRequired } from '../rules/passkeys-only'
import type { Services } from '../services'
import type { Session } from '../session'

/** A mailed code is not called "otp", which apps take for a second factor. */
const METHODS: Record<SessionProof, string> = {
  password: 'pwd',
  provider: 'fed',
  inbox: 'email',
  passkey: 'pop',
  'second-factor': 'otp',
  'recovery-code': 'otp',
  remembered: 'rba',
}
const MULTI_FACTOR = 'mfa'

export type Claims = {
  sub: string
  email: string
  email_verified: true
  name?: string
  preferred_username?: string
  groups: string[]
}

/** The `amr` claim. */
export function methodsOf({ proof, firstFactor, passedSecondFactor }: Session): string[] {
  const methods = [METHODS[firstFactor ?? proof]]
  if (firstFactor) methods.push(METHODS[proof])
  return passedSecondFactor ? [...methods, MULTI_FACTOR] : methods
}

export async function findClaims(app: Services, tx: Tx, id: string): Promise<Claims | undefined> {
  const user = await findUser(tx, { id })
  if (!user || checkCanSignIn(app, user)) return undefined
  const { email, name } = user
  return {
    sub: id,
    email,
    email_verified: true,
    name: name ?? undefined,
    preferred_username: user.username ?? undefined,
    groups: await groupsOf(tx, id),
  }
}

/** The fields that are marked as claims, and what the hook `claims` adds. */
export async function findOwnClaims(app: Services, id: string, clientId: string): Promise<object> {
  const fields = filterFields(app.config.fields, ({ claim }) => claim)
  if (isEmpty(fields) && !app.config.hooks.claims) return {}
  const user = await app.db.read(async (tx) => {
    const found = await findUser(tx, { id })
    return found && toHookUser(app, tx, found)
  })
  if (!user) return {}
  const fromFields = Object.keys(fields).map((name) => [name, user.fields[name]] as const)
  const added = (await runOutside(app, 'claims', { user, clientId })) ?? {}
  if (typeof added !== 'object' || Array.isArray(added))
    throw new HookError('The hook claims must return an object, or nothing')
  const claims = new Map<string, unknown>([...fromFields, ...Object.entries(added)])
  for (const name of STANDARD_CLAIMS)
    if (claims.delete(name))
      app.log.warn(`The hook claims returned the standard claim "${name}", which was ignored`)
  return Object.fromEntries([...claims].filter(([, value]) => value !== null))
}

/** Asked at every use of a token, so that a rule that came after the sign-in applies too. */
export async function findLiveGrant(
  app: Services,
  tx: Tx,
  id: string,
): Promise<(OpenIdGrant & { claims: Claims }) | undefined> {
  const grant = await findOpenIdGrant(tx, id)
  if (!grant || hasExpired(grant.expiresAt)) return undefined
  if (!grant.sessionId && !grant.scope.split(' ').includes(OFFLINE_ACCESS)) return undefined
  const claims = await findClaims(app, tx, grant.userId)
  const client = await findClient(tx, grant.clientId)
  if (!claims || !client || !admits(client, claims.groups)) return undefined
  const passedSecondFactor = grant.amr
    .split(' ')
    .some((method) => method === MULTI_FACTOR || method === METHODS.remembered)
  const lacksFactor = lacksSecondFactor(app, { groups: claims.groups, passedSecondFactor })
  const lacksPasskeys =
    isPasskeyRequired(app, claims) && !(await findUser(tx, { id: grant.userId }))?.passkeysOnlySince
  return lacksFactor || lacksPasskeys ? undefined : { ...grant, claims }
}
