// Declares `users import` and `users export`. Their code is loaded only when they run.
import { Option, type Command } from 'commander'
import type { ImportOptions } from '../import/command'
import type { ExportOptions } from '../export/command'

const collect = (value: string, earlier: string[] = []) => [...earlier, value]

export function addImportCommands(users: Command): void {
  const dateOrder = new Option(
    '--date-order <order>',
    'how to read 01/02/2024, if no date in the file shows it',
  )
  users
    .command('import')
    .description('create accounts from the export of another system; sends no mail')
    .argument(
      '<file>',
      'from Auth0, Clerk, Supabase, Firebase, Keycloak, Cognito, WordPress or ASP.NET Identity, or CSV or JSON with a column email',
    )
    .option('--dry-run', 'report what would happen, and change nothing')
    .option('--encoding <name>', 'such as windows-1252 or utf-16le, if the file is not in UTF-8')
    .addOption(dateOrder.choices(['dmy', 'mdy']))
    .option('--hash-config <file>', "Firebase's password hash parameters")
    .option('--drop-unknown-hashes', 'import an account without a hash that cannot be checked')
    .option('--unverified', 'take no address as verified, whatever the file says')
    .option('--with-erased', 'also import accounts that were erased here, as after a trial run')
    .option('--disabled-if <column[=values]>', 'disable the rows that have this', collect)
    .option('--disabled-unless <column[=values]>', 'disable the rows that lack this', collect)
    .option('--deleted-if <column[=values]>', 'leave out the rows that have this', collect)
    .option('--ignore-column <column>', 'it only looks like a ban or a second factor', collect)
    .option('--group <role=group>', 'the group that a role becomes, or none if empty', collect)
    .option('--json', 'print JSON')
    .action(async (file: string, options: ImportOptions) =>
      (await import('../import/command')).importUsers(file, options),
    )
  users
    .command('export')
    .description('write all accounts as CSV, in the form that "users import" reads')
    .argument('[file]', 'a new file, in place of standard output')
    .option(
      '--with-hashes',
      'include password hashes, authenticator keys, recovery codes and passkeys',
    )
    .option('--json', 'write JSON lines')
    .action(async (file: string | undefined, options: ExportOptions) =>
      (await import('../export/command')).exportUsers(file === '-' ? undefined : file, options),
    )
}
