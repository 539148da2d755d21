// The code behind these is loaded only when they run.
import { Option, type Command } from 'commander'
import type { ImportOptions } from '../import/command'
import type { ExportOptions } from '../import/export'

export function addImportCommands(users: Command): void {
  const dateOrder = new Option(
    '--date-order <order>',
    'how to read 01/02/2024, if no date in the file shows it',
  )
  users
    .command('import')
    .description('create accounts from CSV or JSON lines; changes no account and sends no mail')
    .argument(
      '<file>',
      'with email, and optionally id, name, password_hash, email_verified, groups, created_at',
    )
    .option('--dry-run', 'report what would happen, and change nothing')
    .option('--encoding <name>', 'such as windows-1250, if the file is not Unicode')
    .addOption(dateOrder.choices(['dmy', 'mdy']))
    .option('--json', 'print JSON')
    .action(async (file: string, options: ImportOptions) =>
      (await import('../import/command')).importUsers(file, options),
    )
  users
    .command('export')
    .description('write all accounts as CSV, in the form that "users import" reads')
    .argument('[file]', 'a new file, in place of standard output')
    .option('--with-hashes', 'include the password hashes')
    .option('--json', 'write JSON lines')
    .action(async (file: string | undefined, options: ExportOptions) =>
      (await import('../import/export')).exportUsers(file === '-' ? undefined : file, options),
    )
}
