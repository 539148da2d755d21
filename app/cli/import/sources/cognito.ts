// Reads the output of `aws cognito-idp list-users`, or CSV with the attributes as columns.
// https://docs.aws.amazon.com/cognito-user-identity-pools/latest/APIReference/API_UserType.html
import { isSet, unlessAddress } from '../rows/cells'
import { SourceRecord } from '../rows/record'
import type { Source } from './source'

/** Users in other states only wait for a confirmation or a new password, which they get by email here. */
const KEPT_OUT = ['ARCHIVED', 'COMPROMISED']

export const cognito: Source = {
  name: 'an export of Amazon Cognito',
  recognises: ({ has }) =>
    has('cognito:username', 'UserCreateDate', 'Attributes.0.Name', 'UserAttributes') ||
    (has('sub') && has('UserStatus')),
  expand(record) {
    const attributes = [...record.list('Attributes'), ...record.list('UserAttributes')]
    return new SourceRecord(
      [...record.columns, ...attributes.map((one) => one.text('Name') ?? '')],
      [...record.cells, ...attributes.map((one) => one.text('Value'))],
    )
  },
  columns: { UserCreateDate: 'created_at' },
  reads: `sub Username cognito:username Attributes UserAttributes UserStatus identities Groups
    preferred_username cognito:groups cognito:mfa_enabled MFAOptions UserMFASettingList`,
  read(record) {
    const groups = record.list('Groups').flatMap((group) => group.text('GroupName') ?? [])
    const factors = ['cognito:mfa_enabled', 'MFAOptions', 'UserMFASettingList']
    const username = unlessAddress(record.text('Username', 'cognito:username'))
    const id = record.text('sub') ?? username
    return {
      // Apps know a person by `sub`. The user name is often the same, or the address.
      id,
      username: record.text('preferred_username') ?? (username === id ? undefined : username),
      isExternal: record.is('UserStatus', 'EXTERNAL_PROVIDER'),
      'disabled.UserStatus': String(record.is('UserStatus', ...KEPT_OUT)),
      foreignGroups: groups.length > 0 ? groups : record.strings('Groups', 'cognito:groups'),
      two_factor: factors.some((column) => isSet(record.text(column))) ? 'true' : undefined,
      // The operator chooses a provider's name, so only its type tells which it is.
      linkedAccounts: record.list('identities').map((identity) => ({
        provider: identity.text('providerType') ?? '',
        subject: identity.text('userId'),
      })),
    }
  },
  caveats: ({ has }) => [
    'Cognito exports no passwords and no authenticator keys.',
    !has('UserMFASettingList') && 'This file does not show who uses an authenticator app.',
    !has('Enabled') && 'This file does not show who is disabled.',
    has('UserStatus') &&
      'If administrators approved each signup, users who still waited need --disabled-if UserStatus=UNCONFIRMED.',
  ],
}
