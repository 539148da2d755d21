// Reads the CSV or JSON of a bulk export, and the file of password hashes that Auth0's support sends.
// https://auth0.com/docs/manage-users/user-migration/bulk-user-exports
import { isSet } from '../rows/cells'
import { checksAddresses, type LinkedAccount } from '../rows/linked-accounts'
import type { SourceRecord } from '../rows/record'
import type { Source } from './source'

const USER_ID = /^[\w-]+\|./

function linkedAccountsOf(record: SourceRecord): LinkedAccount[] {
  const [provider = '', subject] = record.text('user_id', 'id')?.split(/\|(.*)/) ?? []
  // CSV has a column for each value: identities[0].provider.
  const others = Array.from({ length: 5 }, (_, index) => ({
    provider: record.text(`identities.${index}.provider`) ?? '',
    subject: record.text(`identities.${index}.user_id`),
  }))
  return [{ provider, subject }, ...others].filter((link) => link.subject)
}

/** Returns the provider at which the user signs in, unless that is Auth0 itself. */
function outsideProviderOf(record: SourceRecord): string | undefined {
  return /^(?!(auth0|email)\|)[^|]+(?=\|)/.exec(record.text('user_id', 'id') ?? '')?.[0]
}

/** Returns text that is no hash if there is a separate salt, since the hash alone would never match. */
function customHashOf(custom: SourceRecord): string | undefined {
  return custom.text('salt.value') ? 'salted' : custom.text('hash.value')
}

export const auth0: Source = {
  name: 'an export of Auth0',
  recognises: ({ has, records }) =>
    has('logins_count', 'multifactor', 'identities.0.connection', 'custom_password_hash') ||
    (has('nickname') && has('picture', 'app_metadata', 'user_metadata')) ||
    records.some((record) => USER_ID.test(record.text('user_id') ?? '')) ||
    records.some((record) => record.text('id')?.startsWith('auth0|')),
  reads: 'name identities multifactor mfa_factors custom_password_hash app_metadata user_metadata',
  // Auth0 sets this for one IP address after many wrong passwords.
  ignores: 'blocked_for',
  read(record) {
    const factors = record.list('mfa_factors')
    const name = record.text('name')
    // An enterprise connection puts the address in the id, and no id of ours may look like one.
    const hasAddressInId = record.text('user_id', 'id')?.includes('@')
    const provider = outsideProviderOf(record)
    return {
      // An enterprise connection can be set to call every address verified.
      email_verified: provider && !checksAddresses(provider) ? '' : undefined,
      id: hasAddressInId ? '' : undefined,
      isExternal: !!provider || record.text('user_id', 'id')?.startsWith('email|'),
      lostId: hasAddressInId,
      // Auth0 uses the address as the name of someone who has none.
      name: name?.toLowerCase() === record.text('email')?.toLowerCase() ? '' : name,
      password_hash: customHashOf(record.part('custom_password_hash')),
      language: record.text('user_metadata.locale', 'user_metadata.language', 'user_metadata.lang'),
      two_factor: factors.length > 0 || isSet(record.text('multifactor')) ? 'true' : undefined,
      totp_secret: factors.map((factor) => factor.text('totp.secret')).find(Boolean),
      foreignGroups: record.strings(
        'app_metadata.roles',
        'app_metadata.authorization.groups',
        'app_metadata.groups',
      ),
      linkedAccounts: linkedAccountsOf(record),
    }
  },
  caveats: ({ has }) => [
    !has('blocked') &&
      'Its first rows have no "blocked". Unless you asked Auth0 for that field, the file does not show who is blocked.',
  ],
}

export const auth0Csv: Source = {
  ...auth0,
  name: 'a CSV export of Auth0',
  // Auth0 puts an apostrophe before every string. Others do so only before a sign such as = or +.
  recognises({ records, isCsv }) {
    const addresses = records.flatMap((record) => record.text('email') ?? [])
    const marked = addresses.filter((address) => address.startsWith("'"))
    return isCsv && marked.length === addresses.length && marked.some((one) => /^'[^=+-]/.test(one))
  },
  unescape: (cell) => cell.replace(/^'/, ''),
}

export const auth0Hashes: Source = {
  name: "Auth0's file of password hashes",
  recognises: ({ has, records }) =>
    (has('id.$oid') || !!records[0]?.columns.some((column) => /^_id$/i.test(column))) &&
    has('passwordHash') &&
    has('tenant', 'connection', 'password_set_date', 'email_verified'),
  reads: '_id alt_id identifiers',
  read(record) {
    const id = record.text('alt_id', '_id.$oid', '_id')
    const email = record.list('identifiers').find((one) => one.is('type', 'email'))
    return {
      // Adds the prefix that the id has in Auth0's other exports, and in the tokens that apps have seen.
      id: id && (USER_ID.test(id) ? id : `auth0|${id}`),
      email: record.text('email') ?? email?.text('value'),
      email_verified: record.text('email_verified') ?? email?.text('verified'),
    }
  },
  caveats: () => [
    'This file does not show who is blocked. Also import a bulk export with the field "blocked", which adds that.',
  ],
}
