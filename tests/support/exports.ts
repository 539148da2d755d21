// Made-up people in the shapes that other systems export, written from their documents and source.
// In each, Ada has all that the system can give, Ben is kept out, and Dee is deleted or no person.
import { gzipSync } from 'node:zlib'
import { BCRYPT, FIREBASE, foreignHashes } from './import'

export const [ADA, BEN, DEE] = ['ada', 'ben', 'dee'].map((name) => `${name}@example.com`)
export const GOOGLE_ID = '108234567890123456789'
export const KEY = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP'
const PHONE = '+4915112345678'
const UUID = '6f1c2a9e-0b7d-4c3e-9a55-1d2e3f4a5b6c'
const OID = '5dea9f9c82dd7c0e76e4ec93'

export const hashOf = (name) => foreignHashes.find(({ system }) => system.startsWith(name)).hash
const jsonLines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('')

export function csv(rows, mark = '') {
  const columns = [...new Set(rows.flatMap(Object.keys))]
  const cell = (value = '') => {
    if (value === '' || value === null || !['string', 'object'].includes(typeof value))
      return value ?? ''
    const text = typeof value === 'string' ? value : JSON.stringify(value)
    return `"${mark}${text.replaceAll('"', '""')}"`
  }
  return [columns, ...rows.map((row) => columns.map((name) => cell(row[name])))].join('\n')
}

const auth0Ada = {
  user_id: `auth0|${OID}`,
  email: ADA,
  email_verified: true,
  name: 'Ada L',
  nickname: 'ada',
  phone_number: PHONE,
  phone_verified: true,
  created_at: '2021-04-01T10:00:00.000Z',
  logins_count: 12,
}
const auth0Ben = { user_id: 'auth0|b', email: BEN, email_verified: true, name: BEN, blocked: true }

export const AUTH0_JSON = jsonLines([
  {
    ...auth0Ada,
    identities: [
      { connection: 'Username-Password-Authentication', provider: 'auth0', user_id: OID },
      { connection: 'google-oauth2', provider: 'google-oauth2', user_id: GOOGLE_ID },
    ],
    app_metadata: { roles: ['Staff'] },
    user_metadata: { lang: 'de' },
    multifactor: [],
  },
  auth0Ben,
])

export const AUTH0_HASHES = jsonLines(
  [
    [OID, ADA],
    ['b', BEN],
  ].map(([$oid, email]) => ({
    _id: { $oid },
    email,
    email_verified: true,
    passwordHash: BCRYPT.hash,
    password_set_date: { $date: '2021-04-01T10:00:00.000Z' },
    tenant: 'acme',
    connection: 'Username-Password-Authentication',
    _tmp_is_unique: true,
  })),
)

export const CLERK_CSV = csv(
  [
    ['user_2a', ADA, KEY],
    ['user_2b', BEN, ''],
  ].map(([id, email, totp_secret]) => ({
    id,
    first_name: 'Ada',
    last_name: 'L',
    username: '',
    primary_email_address: email,
    primary_phone_number: PHONE,
    verified_email_addresses: `other-${email}|${email}`,
    unverified_email_addresses: '',
    verified_phone_numbers: PHONE,
    unverified_phone_numbers: '',
    totp_secret,
    password_digest: BCRYPT.hash,
    password_hasher: 'bcrypt',
  })),
)

const verified = { status: 'verified', strategy: 'email_code' }
export const clerkUser = (id, email, more) => ({
  id,
  object: 'user',
  first_name: 'Ada',
  last_name: 'L',
  primary_email_address_id: 'idn_2',
  email_addresses: [
    { id: 'idn_1', email_address: `other-${email}`, verification: null },
    { id: 'idn_2', email_address: email, verification: verified },
  ],
  password_enabled: true,
  two_factor_enabled: false,
  totp_enabled: false,
  banned: false,
  locked: false,
  lockout_expires_in_seconds: null,
  verification_attempts_remaining: 100,
  delete_self_enabled: true,
  create_organization_enabled: true,
  last_active_at: 1700000000000,
  created_at: 1617271200000,
  ...more,
})
export const CLERK_JSON = JSON.stringify([
  clerkUser('user_2a', ADA, {
    external_accounts: [
      { provider: 'oauth_google', provider_user_id: GOOGLE_ID, verification: verified },
    ],
  }),
  clerkUser('user_2b', BEN, { banned: true }),
])

export const supabaseUser = (id, email, more) => ({
  instance_id: '00000000-0000-0000-0000-000000000000',
  id,
  aud: 'authenticated',
  role: 'authenticated',
  email,
  encrypted_password: BCRYPT.hash,
  confirmation_sent_at: '2021-04-01 10:00:00+00',
  email_confirmed_at: '2021-04-01 10:02:00.123456+00',
  raw_app_meta_data: { provider: 'email', providers: ['email'] },
  raw_user_meta_data: { full_name: 'Ada L', email_verified: true, role: 'admin' },
  is_super_admin: null,
  created_at: '2021-04-01 10:00:00+00',
  phone: PHONE.slice(1),
  phone_confirmed_at: '2021-04-01 10:05:00+00',
  confirmed_at: '2021-04-01 10:00:00+00',
  email_change_confirm_status: 0,
  banned_until: '2020-01-01 00:00:00+00',
  is_sso_user: false,
  deleted_at: null,
  is_anonymous: false,
  ...more,
})
const supabaseRows = (more) => [
  supabaseUser(UUID, ADA, more),
  supabaseUser('b', BEN, { banned_until: '2124-01-01 00:00:00+00' }),
  supabaseUser('d', 'Zm9vYmFyYmF6', { deleted_at: '2022-01-01 00:00:00+00' }),
]

export const FIREBASE_CONFIG = `hash_config {
  algorithm: SCRYPT,
  base64_signer_key: ${FIREBASE.signerKey},
  base64_salt_separator: ${FIREBASE.separator},
  rounds: 8,
  mem_cost: 14,
}`
const firebaseUser = (localId, email, more) => ({
  localId,
  email,
  emailVerified: true,
  passwordHash: FIREBASE.hash,
  salt: FIREBASE.salt,
  displayName: 'Ada L',
  createdAt: '1617271200000',
  disabled: false,
  providerUserInfo: [],
  ...more,
})
export const FIREBASE_JSON = `{"users": [\n${[
  firebaseUser('a1', ADA, {
    phoneNumber: PHONE,
    customAttributes: '{"roles":["staff"]}',
    providerUserInfo: [{ providerId: 'google.com', rawId: GOOGLE_ID, email: ADA }],
  }),
  firebaseUser('b1', BEN, { disabled: true }),
  { localId: 'd1', createdAt: '1617271200000', providerUserInfo: [] },
]
  .map((user) => JSON.stringify(user, null, 2))
  .join(',\n')}]}`

export function firebaseCsvRow(id, email, more = {}) {
  const cells = [id, email, true, FIREBASE.hash, FIREBASE.salt, 'Ada L']
  return `${Object.assign(cells, { 23: 1617271200000, 26: false, 27: '' }, more).join()},\n`
}

export function keycloakPassword(name = 'Java PBKDF2-SHA512') {
  const [, algorithm, iterations, salt, value] = hashOf(name).split('$')
  return {
    type: 'password',
    secretData: JSON.stringify({ value, salt, additionalParameters: {} }),
    credentialData: JSON.stringify({
      hashIterations: Number(iterations.slice(2)),
      algorithm: algorithm.replace('-sha1', ''),
    }),
  }
}
export const keycloakUser = (id, email, more) => ({
  id,
  username: email?.replace(/@.*/, ''),
  firstName: 'Ada',
  lastName: 'L',
  email,
  emailVerified: true,
  createdTimestamp: 1617271200000,
  enabled: true,
  totp: false,
  credentials: [keycloakPassword()],
  disableableCredentialTypes: [],
  requiredActions: [],
  realmRoles: ['default-roles-acme'],
  notBefore: 0,
  groups: [],
  ...more,
})
export const keycloakRealm = (users, realm = 'acme') => ({
  id: realm,
  realm,
  enabled: true,
  // More than a row may have comes before the users.
  roles: {
    realm: Array.from({ length: 3000 }, (_, n) => ({ name: `r${n}`, note: '}]"'.repeat(20) })),
  },
  clients: [{ clientId: 'app', authorizationSettings: { users: [{ email: DEE }] } }],
  users,
  smtpServer: { from: DEE },
})

const cognitoUser = (sub, email, more, attributes = {}) => ({
  Username: email,
  Attributes: Object.entries({ sub, email, email_verified: 'true', ...attributes }).map(
    ([Name, Value]) => ({ Name, Value }),
  ),
  UserCreateDate: '2021-04-01T12:00:00.000000+02:00',
  UserLastModifiedDate: '2021-04-01T12:00:00.000000+02:00',
  Enabled: true,
  UserStatus: 'CONFIRMED',
  ...more,
})

const wordPressUser = (ID, email, more) => ({
  ID,
  user_login: email.replace(/@.*/, ''),
  user_pass: hashOf('WordPress'),
  user_nicename: 'ada',
  user_email: email,
  user_url: '',
  user_registered: '2021-04-01 10:00:00',
  user_activation_key: '',
  user_status: 0,
  display_name: 'Ada L',
  spam: 0,
  deleted: 0,
  ...more,
})

const aspNetUser = (Id, Email, more) => ({
  Id,
  UserName: Email,
  NormalizedUserName: Email.toUpperCase(),
  Email,
  NormalizedEmail: Email.toUpperCase(),
  EmailConfirmed: 1,
  PasswordHash: hashOf('ASP.NET Identity, version 3'),
  SecurityStamp: 'ABC',
  ConcurrencyStamp: 'def',
  PhoneNumber: PHONE,
  PhoneNumberConfirmed: 1,
  TwoFactorEnabled: 0,
  LockoutEnd: 'NULL',
  LockoutEnabled: 1,
  AccessFailedCount: 2,
  ...more,
})

const named = { name: 'Ada L', createdAt: new Date('2021-04-01T10:00Z') }
const password = BCRYPT.password

/** `ada` is what her account must have. */
export const EXPORTS = [
  {
    source: 'a CSV export of Auth0',
    content: gzipSync(
      csv(
        [
          {
            ...auth0Ada,
            'identities[0].provider': 'google-oauth2',
            'identities[0].user_id': GOOGLE_ID,
          },
          auth0Ben,
        ],
        "'",
      ),
    ),
    ada: { ...named, id: `auth0|${OID}`, phone: PHONE },
    google: true,
  },
  {
    source: 'an export of Auth0',
    content: AUTH0_JSON,
    ada: { ...named, id: `auth0|${OID}`, phone: PHONE, language: 'de' },
    groups: ['staff'],
    google: true,
  },
  {
    source: "Auth0's file of password hashes",
    content: AUTH0_HASHES,
    ada: { id: `auth0|${OID}` },
    password,
    hidesBans: true,
  },
  {
    source: "an export of Clerk's dashboard",
    content: CLERK_CSV,
    ada: { id: 'user_2a', name: 'Ada L', phone: PHONE },
    password,
    key: { secret: KEY },
    hidesBans: true,
  },
  {
    source: "a list of users from Clerk's API",
    content: CLERK_JSON,
    ada: { ...named, id: 'user_2a' },
    google: true,
  },
  {
    source: 'an export of Supabase',
    content: csv(supabaseRows()),
    ada: { ...named, id: UUID, phone: PHONE },
    password,
    excluded: 1,
  },
  {
    source: 'an export of Supabase',
    content: JSON.stringify(
      supabaseRows({
        identities: [{ provider: 'email' }, { provider: 'google', provider_id: GOOGLE_ID }],
        factors: [
          { factor_type: 'totp', status: 'unverified', secret: 'A'.repeat(32) },
          { factor_type: 'totp', status: 'verified', secret: KEY },
        ],
      }),
      null,
      2,
    ),
    ada: { ...named, id: UUID },
    password,
    key: { secret: KEY },
    google: true,
    excluded: 1,
  },
  {
    source: 'an export of Firebase',
    content: FIREBASE_JSON,
    ada: { ...named, id: 'a1', phone: PHONE },
    hashConfig: FIREBASE_CONFIG,
    password: FIREBASE.password,
    groups: ['staff'],
    google: true,
    excluded: 1,
  },
  {
    source: 'an export of Firebase',
    content:
      firebaseCsvRow('a1', ADA, { 7: GOOGLE_ID, 8: ADA, 25: PHONE }) +
      firebaseCsvRow('b1', BEN, { 26: true }),
    ada: { ...named, id: 'a1', phone: PHONE },
    hashConfig: JSON.stringify({
      signerKey: FIREBASE.signerKey,
      saltSeparator: FIREBASE.separator,
      rounds: 8,
      memoryCost: 14,
    }),
    password: FIREBASE.password,
    google: true,
  },
  {
    source: 'an export of Keycloak',
    content: JSON.stringify(
      keycloakRealm([
        keycloakUser(UUID, ADA, {
          attributes: { locale: ['fr'], phoneNumber: [PHONE], phoneNumberVerified: ['true'] },
          credentials: [
            keycloakPassword(),
            {
              type: 'otp',
              secretData: '{"value":"Xk3fTq9LmZp0Rw7bNv2c"}',
              credentialData:
                '{"subType":"totp","digits":8,"counter":0,"period":60,"algorithm":"HmacSHA256"}',
            },
          ],
          federatedIdentities: [{ identityProvider: 'google', userId: GOOGLE_ID }],
          groups: ['/staff', '/Sales/Île de France'],
        }),
        keycloakUser('b', BEN, { enabled: false }),
        keycloakUser('d', undefined, { serviceAccountClientId: 'app' }),
      ]),
      null,
      2,
    ),
    ada: { ...named, id: UUID, phone: PHONE, language: 'fr', username: 'ada' },
    password,
    key: { text: 'Xk3fTq9LmZp0Rw7bNv2c', digits: 8, period: 60, algorithm: 'SHA256' },
    groups: ['sales.ile-de-france', 'staff'],
    google: true,
    excluded: 1,
  },
  {
    source: 'an export of Amazon Cognito',
    content: JSON.stringify(
      {
        Users: [
          cognitoUser(UUID, ADA, undefined, {
            given_name: 'Ada',
            family_name: 'L',
            locale: 'pt-BR',
            phone_number: PHONE,
            phone_number_verified: 'true',
            identities: JSON.stringify([{ userId: GOOGLE_ID, providerType: 'Google' }]),
          }),
          cognitoUser('b', BEN, { Enabled: false }),
        ],
      },
      null,
      4,
    ),
    ada: { ...named, id: UUID, phone: PHONE, language: 'pt' },
    google: true,
  },
  {
    source: 'an export of WordPress',
    content: csv([
      wordPressUser(7, ADA, { roles: 'editor,shop_manager' }),
      wordPressUser(8, BEN, { user_status: 1 }),
      wordPressUser(9, DEE, { deleted: 1 }),
    ]),
    ada: { ...named, id: '7', username: 'ada' },
    password,
    groups: ['editor', 'shop_manager'],
    excluded: 1,
    isUnverified: true,
  },
  {
    source: 'an export of ASP.NET Identity',
    content: csv([
      aspNetUser(UUID, ADA, { TwoFactorEnabled: 1, AuthenticatorKey: KEY, Roles: 'Sales Team' }),
      aspNetUser('b', BEN, { LockoutEnd: '9999-12-31 23:59:59.9999999 +00:00' }),
    ]),
    ada: { id: UUID, phone: PHONE },
    password,
    key: { secret: KEY },
    groups: ['sales-team'],
  },
]
