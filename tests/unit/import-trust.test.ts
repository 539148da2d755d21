// What an import believes of a file: its roles, its verified addresses, its passwords and second factors.
import { describe, expect, test } from 'vitest'
import { ADA, clerkUser, csv, EXPORTS, KEY, keycloakUser, supabaseUser } from '../support/exports'
import { BCRYPT } from '../support/import'
import { read, table } from '../support/import-file'

const groupsIn = async (...args) => (await read(...args)).rows.map(({ groups }) => groups)

describe('a role', () => {
  test.each([
    ['Sales/EMEA', ['sales.emea']],
    ['Sales / Île de France', ['sales.ile-de-france']],
    ["R&D (EU); Can't edit", ['r-d-eu', 'cant-edit']],
    ['["Sales, admin", "a_b-"]', ['sales-admin', 'a_b-']],
    ['营业 A,all,staff', ['staff']],
  ])('%s becomes %j', async (groups, names) => {
    expect(await groupsIn(csv([{ email: ADA, groups }]))).toEqual([names])
  })

  test.each([
    ['a plain file', table('role', 'Admin')],
    ['a name that only becomes it', table('groups', '[Ädmin]')],
    ['our own export', `email,id,name,email_verified,groups,created_at\n${ADA},,,,admin,`],
    ['Auth0', [{ user_id: 'auth0|a', email: ADA, app_metadata: { roles: ['admin'] } }]],
    ['Firebase', [{ localId: 'a', email: ADA, customAttributes: '{"role":"admin"}' }]],
    ['Keycloak', [keycloakUser('a', ADA, { groups: ['/admin'] })]],
    ['ASP.NET Identity', table('SecurityStamp,Roles', 'S,', 'S,ADMIN')],
  ])('that would open the console stops the import of %s', async (_, content) => {
    await expect(read(Array.isArray(content) ? JSON.stringify(content) : content)).rejects.toThrow(
      /^Nothing was imported.*line \d.*opens the console.*--group/s,
    )
  })

  test('stops it too if another would become the same group, and is what the operator says', async () => {
    const content = table('groups', 'C++', 'C#', 'admin', '营业')
    await expect(read(content)).rejects.toThrow('"C#", first on line 3, would become the group c')
    const groupNames = new Map(Object.entries({ 'c#': 'c-sharp', admin: null, 营业: 'sales' }))
    expect(await groupsIn(content, { groupNames })).toEqual([['c'], ['c-sharp'], [], ['sales']])
  })
})

describe("Keycloak's roles", () => {
  const users = [keycloakUser('a', ADA, { groups: ['/staff/ops'] })]
  const realm = {
    groups: [
      { name: 'staff', realmRoles: ['editor'], subGroups: [{ name: 'ops' }, { name: 'hr' }] },
      { name: 'other', realmRoles: ['owner'] },
    ],
    roles: {
      realm: [
        { name: 'default-roles-acme', composites: { realm: ['offline_access', 'member'] } },
        { name: 'editor', composites: { realm: ['editor'], client: { app: ['write'] } } },
      ],
      client: { app: [{ name: 'write', composites: { realm: ['viewer'] } }] },
    },
  }
  const all = [['staff.ops', 'editor', 'member', 'viewer']]
  const text = (more) => JSON.stringify({ realm: 'acme', ...more })

  test('come by parent groups and composites, wherever the export has the realm', async () => {
    expect(await groupsIn(text({ ...realm, users }))).toEqual(all)
    expect(await groupsIn(`[${text({ users, ...realm })}]`)).toEqual(all)
    const beside = { 'acme-realm.json': text(realm) }
    expect(await groupsIn(text({ users }), { name: 'acme-users-0.json', beside })).toEqual(all)
    expect((await read(text({ users }))).file.caveats.join()).toContain("realm's file")
  })

  test('stop the import if admin is among those', async () => {
    const groups = [{ name: 'staff', realmRoles: ['admin'], subGroups: [{ name: 'ops' }] }]
    await expect(read(text({ groups, users }))).rejects.toThrow('opens the console')
  })
})

const rowOf = async (user, options) => (await read(JSON.stringify(user), options)).rows[0]

describe('an address that the file calls verified', () => {
  const unsent = { confirmation_sent_at: null }
  const supabase = (more) => supabaseUser('a', ADA, more)
  const by = (provider, data) => ({
    ...unsent,
    encrypted_password: null,
    identities: [{ provider, identity_data: { email: ADA, email_verified: true, ...data } }],
  })
  const auth0 = (user_id) => ({ user_id, email: ADA, email_verified: true })
  const clerk = (strategy, more) => {
    const address = { email_address: ADA, verification: { status: 'verified', strategy } }
    return clerkUser('a', ADA, { email_addresses: [address], ...more })
  }
  const keycloak = (identityProvider, trustEmail) => ({
    realm: 'acme',
    identityProviders: [{ alias: identityProvider, providerId: identityProvider, trustEmail }],
    users: [keycloakUser('a', ADA, { federatedIdentities: [{ identityProvider, userId: '1' }] })],
  })
  const devise = (confirmation_sent_at) => ({
    email: ADA,
    confirmed_at: '2024-01-02',
    confirmation_sent_at,
  })

  test.each([
    ['Supabase sent a mail', supabase()],
    [
      'a spreadsheet has saved those dates',
      supabase({
        confirmation_sent_at: '01/04/2021 10:00',
        email_confirmed_at: '01/04/2021 10:02',
      }),
    ],
    ['Google vouched for it at Supabase', supabase(by('google'))],
    ['Auth0 has its password', auth0('auth0|a')],
    ['Google vouched for it at Auth0', auth0('google-oauth2|1')],
    ['Clerk sent a code', clerk('email_code')],
    ['Keycloak does not trust its provider', keycloak('oidc', false)],
    ['Keycloak trusts Google', keycloak('google', true)],
    ['Devise sent a mail', devise('2024-01-01')],
  ])('is verified if %s, unless the operator doubts it', async (_, user) => {
    expect(await rowOf(user)).toMatchObject({ verified: true })
    expect(await rowOf(user, { unverified: true })).toMatchObject({ verified: false })
  })

  test.each([
    ['Supabase sent no mail', supabase(unsent)],
    ["Supabase's file does not say so", supabase({ confirmation_sent_at: undefined })],
    ['Supabase sent something only later', supabase({ confirmation_sent_at: '2022-01-01' })],
    ['Google came to a password', supabase({ ...by('google'), encrypted_password: BCRYPT.hash })],
    ['Google had not verified it', supabase(by('google', { email_verified: false }))],
    ['Google named another', supabase(by('google', { email: 'eve@example.com' }))],
    ["an employer's directory named it at Supabase", supabase(by('azure'))],
    ["an employer's directory named it at Auth0", auth0('waad|1')],
    ["Clerk's Backend API made it", clerk('admin')],
    ['Clerk wants a new password', clerk('email_code', { requires_password_reset: true })],
    ['Keycloak trusts whatever its provider says', keycloak('microsoft', true)],
    ['Keycloak asks again', keycloakUser('a', ADA, { requiredActions: ['VERIFY_EMAIL'] })],
    ['Devise skipped the confirmation', devise(null)],
  ])('is not verified if %s', async (_, user) => {
    expect(await rowOf(user)).toMatchObject({ verified: false, linkedAccounts: undefined })
  })

  test('has no phone number that Supabase confirmed without a text', async () => {
    expect(await rowOf(supabase(unsent))).toMatchObject({ phone: undefined })
  })
})

describe('a password', () => {
  const plain = (more) => ({ email: ADA, hash: BCRYPT.hash, ...more })
  const withCredential = (credential) => keycloakUser('a', ADA, { credentials: [credential] })

  test.each([
    keycloakUser('a', ADA, { requiredActions: ['UPDATE_PASSWORD'] }),
    withCredential({ type: 'password', value: 'welcome', temporary: true }),
    plain({ must_change_password: 1 }),
    plain({ PasswordResetRequired: 'yes' }),
    plain({ app_metadata: { is_temporary_password: true } }),
  ])('that its owner had to replace is left out (%#)', async (user) => {
    expect(await rowOf(user)).toMatchObject({ passwordHash: undefined, leftOut: ['password_hash'] })
  })

  test.each([
    plain({ otp_secret: '{"p":"AAAA"}', otp_required_for_login: 't' }),
    plain({ two_factor_secret: 'eyJpdiI6' }),
    plain({ has2FA: 1 }),
    plain({ totp_enabled: 0, totp_secret: KEY, sms_mfa_enabled: 1 }),
    plain({ totp_secret: 'kQzXmPbVrTwYaLcNdEfGhJ==' }),
    plain({ metadata: { use_mfa: true } }),
    withCredential({ type: 'sms-code' }),
  ])('had a second factor that cannot come along (%#)', async (user) => {
    expect(await rowOf(user)).toMatchObject({ lostSecondFactor: true, authenticator: undefined })
  })

  test.each([
    { otp_secret: 'never confirmed', otp_required_for_login: 'f' },
    { totp_secret: KEY, totp_enabled: false },
    { two_factor_secret: null, otp_sent_at: '2024-01-01', forgot_password: 1 },
    { must_change_password: 0, allow_password_change: 1, password_required: 1 },
  ])('is enough beside %j', async (more) => {
    expect(await rowOf(plain(more))).toMatchObject({
      passwordHash: BCRYPT.hash,
      authenticator: undefined,
      lostSecondFactor: undefined,
    })
  })
})

describe.each([
  ['upper case', (key) => key.toUpperCase()],
  ['lower case', (key) => key.toLowerCase()],
  ['snake case', (key) => key.replace(/(?<=[a-z])(?=[A-Z])/g, '_')],
  ['camel case', (key) => key.replace(/_(.)/g, (_, letter) => letter.toUpperCase())],
])('with its keys in %s', (_, change) => {
  const own = { email: ADA, id: 'a', name: '', email_verified: 1, groups: '', created_at: '' }
  const files = [
    ...EXPORTS.filter(({ content }) => /^[[{]|^\w+,.*\bemail|^ID,/i.test(content)),
    { source: 'our own export', content: JSON.stringify({ ...own, username: 'root' }) },
  ]

  test.each(files)('$source gives the same rows (%#)', async ({ content, hashConfig }) => {
    const changed = /^[[{]/.test(content)
      ? content.replace(/(?<=")[\w$]+(?=\\?":)/g, change)
      : content.replace(/.*/, (header) => header.split(',').map(change).join())
    const expected = await read(content, { hashConfig })
    expect((await read(changed, { hashConfig })).rows).toEqual(expected.rows)
  })
})
