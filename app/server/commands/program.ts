import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Command } from 'commander'
import { packageRoot } from '~/base/package-root'
import { addClientCommands } from './clients'
import { addDataCommands } from './data'
import { addDoctorCommand } from './doctor'
import { addGroupCommands } from './groups'
import { addKeyCommands } from './keys'
import { addOutboxCommand } from './outbox'
import { serve } from './serve'
import { addUserCommands } from './users'

export async function run(argv: string[]): Promise<void> {
  const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as {
    version: string
  }
  const program = new Command('countersign')
    .description(
      'Sign-up and sign-in, built on proof of an email address.\nSettings come from the environment and from .env in the current folder.',
    )
    .version(version)
    .showHelpAfterError('(--help lists the commands and options)')

  program
    .command('serve', { isDefault: true })
    .description('serve the app (the default)')
    .allowExcessArguments()
    .action(async (_options, { args }: Command) => {
      // Being the default, it is also where a mistyped command ends up.
      if (args[0]) program.error(`error: unknown command '${args[0]}'`)
      await serve()
    })
  addDoctorCommand(program)
  addUserCommands(program)
  addGroupCommands(program)
  addKeyCommands(program)
  addClientCommands(program)
  addOutboxCommand(program)
  addDataCommands(program)

  await program.parseAsync(argv)
}
