// Reads the table auth.users, as CSV or JSON, or the users that the admin API lists.
// https://github.com/supabase/auth/blob/master/internal/models/user.go
import { unlessEmpty, isYes } from '../rows/cells'
import { parseDate, type DateOrder } from '../rows/date'
import { checksAddresses, type LinkedAccount } from '../rows/linked-accounts'
import type { SourceRecord } from '../rows/record'
import type { Source } from './source'

/** For Microsoft, uses the ids of the tenant and the person, since its `sub` differs for each app. */
function toLinkedAccount(identity: SourceRecord): LinkedAccount {
  const provider = identity.text('provider') ?? ''
  if (provider !== 'azure')
    return { provider, subject: identity.text('provider_id', 'identity_data.sub', 'id') }
  const claims = identity.part('identity_data.custom_claims')
  return { provider, subject: `${claims.text('tid')}/${claims.text('oid')}` }
}

/**
 * Whether one of the `sent` columns shows a message before the time in `column`. With "Confirm email"
 * or "Confirm phone" off, Supabase confirms whatever is typed, and sends nothing.
 */
function confirmedAfter(record: SourceRecord, column: string, ...sent: string[]): boolean {
  function timeIn(name: string, order: DateOrder): number {
    const text = record.text(name) ?? ''
    return (parseDate(text) ?? parseDate(text, order))?.getTime() ?? NaN
  }
  // A date such as 01/02/2024 counts only if it does in both readings.
  const orders = ['dmy', 'mdy'] as const
  return sent.some((name) => orders.every((order) => timeIn(name, order) <= timeIn(column, order)))
}

/** Whether the user signs in only at providers that have verified this very address. */
function isVerifiedByProviders(record: SourceRecord): boolean {
  const identities = record.list('identities')
  const vouches = (one: SourceRecord) =>
    checksAddresses(one.text('provider')) &&
    isYes(one.text('identity_data.email_verified')) &&
    one.is('identity_data.email', record.text('email') ?? '')
  return (
    !unlessEmpty(record.text('encrypted_password')) &&
    identities.length > 0 &&
    identities.every(vouches)
  )
}

export const supabase: Source = {
  name: 'an export of Supabase',
  recognises: ({ has }) =>
    has('raw_app_meta_data', 'raw_user_meta_data') ||
    (has('aud') && has('role', 'instance_id')) ||
    (has('encrypted_password') && has('banned_until', 'email_confirmed_at', 'phone_confirmed_at')),
  columns: {
    encrypted_password: 'password_hash',
    banned_until: 'until',
    deleted_at: 'deleted',
    is_anonymous: 'deleted',
  },
  reads: `email_confirmed_at confirmed_at confirmation_sent_at phone phone_confirmed_at
    phone_change_sent_at raw_user_meta_data user_metadata raw_app_meta_data app_metadata
    identities factors`,
  // `role` is a PostgreSQL role, and is the same for everyone.
  ignores: 'role email_change_confirm_status',
  read(record) {
    // People can write to their own metadata, so nothing that lets them in is taken from it.
    const own = record.part(record.text('user_metadata') ? 'user_metadata' : 'raw_user_meta_data')
    const app = record.part(record.text('app_metadata') ? 'app_metadata' : 'raw_app_meta_data')
    const factors = record.list('factors').filter((one) => one.is('status', 'verified'))
    // In versions that have `email_confirmed_at`, a confirmed phone sets `confirmed_at` too.
    const isOld = record.value('email_confirmed_at') === undefined && !record.text('phone')
    const confirmed = isOld ? 'confirmed_at' : 'email_confirmed_at'
    const wasMailed = confirmedAfter(record, confirmed, 'confirmation_sent_at')
    const texts = ['confirmation_sent_at', 'phone_change_sent_at']
    return {
      name: own.text('full_name', 'name', 'display_name'),
      first_name: own.text('first_name'),
      last_name: own.text('last_name'),
      language: own.text('locale', 'language'),
      email_verified: wasMailed || isVerifiedByProviders(record) ? record.text(confirmed) : '',
      phone: unlessEmpty(record.text('phone'))?.replace(/^\+?/, '+'),
      phone_verified: String(confirmedAfter(record, 'phone_confirmed_at', ...texts)),
      foreignGroups: app.strings('roles', 'groups', 'role'),
      linkedAccounts: record.list('identities').map(toLinkedAccount),
      two_factor: factors.length > 0 ? 'true' : undefined,
      totp_secret: factors.find((one) => one.is('factor_type', 'totp'))?.text('secret'),
    }
  },
  caveats: ({ has }) => [
    !has('factors') &&
      'The table auth.users shows no second factors and no linked accounts. docs/migrating.md has a query that does.',
  ],
}
