// Reads the CSV from Clerk's dashboard, and the users that its Backend API lists.
// https://clerk.com/docs/guides/development/migrating/overview
import { SECOND } from '~/base/time'
import { isSet, isYes } from '../rows/cells'
import type { SourceRecord } from '../rows/record'
import { toHash } from './clerk-hashes'
import type { Source } from './source'

export const clerkCsv: Source = {
  name: "an export of Clerk's dashboard",
  recognises: ({ has }) => has('verified_email_addresses', 'password_hasher'),
  reads: `primary_email_address verified_email_addresses unverified_email_addresses
    email_addresses primary_phone_number verified_phone_numbers password_digest password_hasher`,
  read(record) {
    const verified = record.strings('verified_email_addresses')
    const phones = record.strings('verified_phone_numbers')
    const [unverified] = record.strings('unverified_email_addresses', 'email_addresses')
    const email = record.text('primary_email_address') ?? verified[0] ?? unverified
    const phone = record.text('primary_phone_number') ?? phones[0]
    const digest = record.text('password_digest')
    return {
      email,
      email_verified: String(verified.some((one) => one.toLowerCase() === email?.toLowerCase())),
      phone,
      phone_verified: String(phones.includes(phone ?? '')),
      password_hash: digest && toHash(record.text('password_hasher'), digest),
    }
  },
  caveats: ({ has }) => [
    !has('banned') &&
      "This file does not show who is banned or locked. Also import the users that Clerk's API lists, which adds that.",
  ],
}

function primaryOf(record: SourceRecord, list: string, id: string): SourceRecord | undefined {
  const all = record.list(list)
  return all.find((one) => one.text('id') === record.text(id)) ?? all[0]
}

const isVerified = (one?: SourceRecord) => !!one?.is('verification.status', 'verified')

/** The strategy `admin` marks what the Backend API or the dashboard made, with no proof. */
const isProved = (one?: SourceRecord) =>
  isVerified(one) && !one?.is('verification.strategy', 'admin')

export const clerkJson: Source = {
  name: "a list of users from Clerk's API",
  recognises: ({ has }) => has('primary_email_address_id', 'email_addresses.0.email_address'),
  columns: { banned: 'disabled', deprovisioned: 'disabled' },
  reads: `email_addresses primary_email_address_id phone_numbers primary_phone_number_id
    external_accounts public_metadata locked lockout_expires_in_seconds`,
  ignores: 'mfa_enabled_at mfa_disabled_at',
  read(record, { writtenAt }) {
    const lockedFor = Number(record.text('lockout_expires_in_seconds')) * SECOND
    const lockEnd = lockedFor >= 0 ? new Date(+writtenAt + lockedFor).toJSON() : undefined
    const email = primaryOf(record, 'email_addresses', 'primary_email_address_id')
    const phone = primaryOf(record, 'phone_numbers', 'primary_phone_number_id')
    return {
      email: email?.text('email_address'),
      // If Clerk wants a new password, the old one from the other file must need an emailed code too.
      email_verified: String(isProved(email) && !isYes(record.text('requires_password_reset'))),
      'until.locked': isSet(record.text('locked')) ? (lockEnd ?? 'infinity') : undefined,
      phone: phone?.text('phone_number'),
      phone_verified: String(isProved(phone)),
      foreignGroups: record.part('public_metadata').strings('roles', 'groups', 'role'),
      linkedAccounts: record
        .list('external_accounts')
        .filter(isVerified)
        .map((account) => ({
          provider: account.text('provider') ?? '',
          subject: account.text('provider_user_id', 'google_id'),
        })),
    }
  },
  caveats: () => [
    'This file has no passwords and no authenticator keys. Also import the CSV from the dashboard, which adds them.',
  ],
}
