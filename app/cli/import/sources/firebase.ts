// Reads the output of `firebase auth:export`, as JSON or as CSV.
// https://firebase.google.com/docs/cli/auth
import { refuseOperator } from '~/base/outcome'
import { isSet } from '../rows/cells'
import { parseIfJson, type SourceRecord } from '../rows/record'
import type { Source } from './source'

/** The CSV has no header. These are its columns that we read, by position. */
const CSV_COLUMNS: Record<number, string> = {
  0: 'localId',
  1: 'email',
  2: 'emailVerified',
  3: 'passwordHash',
  4: 'salt',
  5: 'displayName',
  7: 'google.com',
  19: 'github.com',
  23: 'createdAt',
  25: 'phoneNumber',
  26: 'disabled',
  27: 'customAttributes',
  32: 'microsoft.com',
}
const CSV_WIDTH = 60
const CSV_PROVIDERS = ['google.com', 'github.com', 'microsoft.com']
/** Firebase exports this in place of the hash to someone who may not read hashes. */
const REDACTED = 'UkVEQUNURUQ='

/** Returns the start of a hash, made from the parameters as Firebase's console or its API shows them. */
export function readHashConfig(text: string): string | undefined {
  const read = (name: string) =>
    new RegExp(`${name}"?\\s*[:=]\\s*"?([\\w+/=-]*)`, 'i').exec(text)?.[1]
  const key = read('signer_?key')
  const separator = read('salt_?separator') ?? ''
  const rounds = read('rounds')
  const cost = read('mem(?:ory)?_?cost')
  return (
    key && rounds && cost && `$fbscrypt$v=1,n=${cost},r=${rounds},p=1,ss=${separator},sk=${key}`
  )
}

function toHash(record: SourceRecord, config = ''): string {
  const hash = record.text('passwordHash')
  const start = readHashConfig(config)
  return hash && hash !== REDACTED && start ? `${start}$${record.text('salt') ?? ''}$${hash}` : ''
}

/** Detects a row that an old firebase-tools wrote with an unquoted comma, which can hide a ban. */
function hasMoved(record: SourceRecord): boolean {
  const isCsv = record.value('google.com') !== undefined
  const areClaimsCut = typeof parseIfJson(record.text('customAttributes')) === 'string'
  return isCsv && (areClaimsCut || !/^\d+$/.test(record.text('createdAt') ?? ''))
}

export const firebase: Source = {
  name: 'an export of Firebase',
  recognises: ({ has }) => has('localId') && !has('id'),
  headerFor: (cells) =>
    cells.length > 23 && /^(true|false|)$/.test(cells[2] ?? '') && /^\d{13}$/.test(cells[23] ?? '')
      ? Array.from({ length: CSV_WIDTH }, (_, at) => CSV_COLUMNS[at] ?? '')
      : undefined,
  columns: { localId: 'id' },
  reads: `passwordHash salt providerUserInfo customAttributes mfaInfo ${CSV_PROVIDERS.join(' ')}`,
  read(record, { hashConfig }) {
    if (hasMoved(record)) return refuseOperator('The columns have moved. Export the users as JSON.')
    const linkedAccounts = [
      ...record.list('providerUserInfo').map((info) => ({
        provider: info.text('providerId') ?? '',
        subject: info.text('rawId'),
      })),
      ...CSV_PROVIDERS.map((provider) => ({ provider, subject: record.text(provider) })),
    ].filter(({ subject }) => subject)
    const isGuest = !record.text('email', 'phoneNumber') && linkedAccounts.length === 0
    return {
      'deleted.guest': String(isGuest),
      password_hash: toHash(record, hashConfig),
      // Firebase stores a number only after its code was entered, or from an administrator.
      phone_verified: 'true',
      two_factor: isSet(record.text('mfaInfo')) ? 'true' : undefined,
      foreignGroups: record.part('customAttributes').strings('roles', 'groups', 'role'),
      linkedAccounts,
    }
  },
  caveats: ({ has }, { hashConfig }) => [
    !has('mfaInfo') && 'Only JSON from a recent firebase-tools shows who has a second factor.',
    !hashConfig &&
      'Passwords need the project\'s "Password hash parameters", from the menu of the Users page in Firebase\'s console. Save them in a file, and import again with --hash-config FILE, which adds the passwords.',
  ],
}
