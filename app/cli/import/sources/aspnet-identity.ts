// Reads the table AspNetUsers, of ASP.NET Core Identity or of the older ASP.NET Identity 2.
// https://github.com/dotnet/aspnetcore/blob/main/src/Identity/Extensions.Stores/src/IdentityUser.cs
import { isNo, unlessAddress } from '../rows/cells'
import type { Source } from './source'

export const aspNetIdentity: Source = {
  name: 'an export of ASP.NET Identity',
  recognises: ({ has, records }) =>
    has(
      'SecurityStamp',
      'NormalizedUserName',
      'LockoutEnabled',
      'LockoutEnd',
      'LockoutEndDateUtc',
    ) || records.some((record) => record.text('PasswordHash')?.startsWith('AQAAAA')),
  columns: { PhoneNumberConfirmed: 'phone_verified', AuthenticatorKey: 'totp_secret' },
  reads: 'UserName LockoutEnd LockoutEndDateUtc LockoutEnabled Roles',
  read: (record) => ({
    // The user name is the address, unless the site has changed the templates.
    username: unlessAddress(record.text('UserName')),
    // `LockoutEnabled` says that the account can be locked, and is set for nearly everyone.
    'until.LockoutEnd': isNo(record.text('LockoutEnabled'))
      ? undefined
      : record.text('LockoutEnd', 'LockoutEndDateUtc'),
    foreignGroups: record.strings('Roles'),
  }),
}
