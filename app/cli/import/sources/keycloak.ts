// Reads a realm's file from `kc.sh export`, one of its files of users, or the users that the admin
// API lists.
// https://www.keycloak.org/docs-api/latest/rest-api/index.html#UserRepresentation
import base32Encode from 'base32-encode'
import { withQuery } from '~/input/redirect'
import { isYes, unlessAddress } from '../rows/cells'
import type { SourceRecord } from '../rows/record'
import { listRoles, mayTrustBlindly } from './keycloak-realm'
import type { Source } from './source'

/** Any other credential is a second factor, such as a plugin's code by text. */
const NO_SECOND_FACTORS = ['password', 'password-history', 'webauthn-passwordless', 'kerberos']

/** Returns the two parts of a credential. Before Keycloak 8, it had all of its values directly in it. */
function partsOf(credential: SourceRecord): [secret: SourceRecord, data: SourceRecord] {
  if (!credential.text('secretData')) return [credential, credential]
  return [credential.part('secretData'), credential.part('credentialData')]
}

/** Converts to the PHC string format. An algorithm that we do not know gives text that is no hash. */
function toHash(credential: SourceRecord): string {
  const [secret, data] = partsOf(credential)
  const algorithm = data.text('algorithm') ?? 'unknown'
  const key = secret.text('hashedSaltedValue', 'value') ?? ''
  const passes = data.text('hashIterations')
  const end = `$${secret.text('salt')}$${key}`
  if (algorithm.startsWith('pbkdf2'))
    return `$${algorithm === 'pbkdf2' ? 'pbkdf2-sha1' : algorithm}$i=${passes}${end}`
  if (algorithm !== 'argon2') return algorithm === 'bcrypt' ? key : algorithm
  const more = (name: string) => data.text(`additionalParameters.${name}.0`)
  const cost = `m=${more('memory')},t=${passes},p=${more('parallelism')}`
  return `$argon2${more('type')}$v=${more('version') === '1.0' ? 16 : 19}$${cost}${end}`
}

function toKey(credential: SourceRecord): string | undefined {
  const [secret, data] = partsOf(credential)
  if (data.text('subType', 'type') !== 'totp') return undefined
  const value = secret.text('hashedSaltedValue', 'value') ?? ''
  const isEncoded = data.text('secretEncoding') === 'BASE32'
  return withQuery('otpauth://totp/imported', {
    secret: isEncoded ? value : base32Encode(new TextEncoder().encode(value), 'RFC4648'),
    algorithm: data.text('algorithm'),
    digits: data.text('digits'),
    period: data.text('period'),
  })
}

export const keycloak: Source = {
  name: 'an export of Keycloak',
  recognises: ({ has, isCsv, records }) =>
    !isCsv &&
    (has('credentials.0.secretData', 'credentials.0.hashedSaltedValue', 'federatedIdentities') ||
      has('realmRoles', 'requiredActions', 'serviceAccountClientId') ||
      (has('enabled') && records.some((record) => record.text('groups.0')?.startsWith('/'))) ||
      (has('enabled') && has('createdTimestamp', 'credentials', 'attributes') && has('username'))),
  columns: { createdTimestamp: 'created_at' },
  reads: `username enabled credentials totp groups realmRoles attributes federatedIdentities
    serviceAccountClientId requiredActions`,
  readsRealm: true,
  ignores: 'disableableCredentialTypes',
  read(record, { realm }) {
    const credentials = record.list('credentials')
    const password = credentials.find((one) => one.is('type', 'password'))
    const factors = credentials.filter((one) => !one.is('type', ...NO_SECOND_FACTORS))
    const actions = record.strings('requiredActions').map((action) => action.toUpperCase())
    const linkedAccounts = record.list('federatedIdentities').map((identity) => ({
      provider: identity.text('identityProvider') ?? '',
      subject: identity.text('userId'),
    }))
    const isInDoubt =
      actions.includes('VERIFY_EMAIL') ||
      linkedAccounts.some(({ provider }) => mayTrustBlindly(provider, realm))
    return {
      email_verified: isInDoubt ? '' : undefined,
      username: unlessAddress(record.text('username')),
      // Keycloak itself treats a user without `enabled` as disabled.
      'active.enabled': record.text('enabled') ?? 'false',
      'deleted.serviceAccountClientId': String(!!record.text('serviceAccountClientId')),
      password_hash: password && toHash(password),
      isPasswordTemporary:
        actions.includes('UPDATE_PASSWORD') || isYes(password?.text('temporary')),
      two_factor: factors.length > 0 ? 'true' : record.text('totp'),
      totp_secret: factors.map(toKey).find(Boolean),
      foreignGroups: listRoles(record, realm),
      language: record.text('attributes.locale.0'),
      phone: record.text('attributes.phoneNumber.0'),
      phone_verified: record.text('attributes.phoneNumberVerified.0'),
      linkedAccounts,
    }
  },
  caveats: ({ has }, { realm }) => [
    !realm &&
      'This file does not show the roles that come by a group or another role. Keep the realm\'s file beside it, as "kc.sh export --dir" writes them.',
    !has('credentials') &&
      'This file has no passwords, authenticator keys or groups. "kc.sh export" writes one that has.',
  ],
}
