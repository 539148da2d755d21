import { Command } from 'commander'
import { version } from '../../package.json'
import { addApiCommands } from './commands/apis'
import { addClientCommands } from './commands/clients'
import { addDataCommands } from './commands/data'
import { addDoctorCommand } from './commands/doctor'
import { addGroupCommands } from './commands/groups'
import { addKeyCommands } from './commands/keys'
import { addOutboxCommand } from './commands/outbox'
import { addRestoreCommand } from './commands/restore'
import { addSecretCommands } from './commands/secret'
import { addUserCommands } from './commands/users'

export async function run(argv: string[]): Promise<void> {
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
      // Only now, so that the other commands start without loading Express.
      await (await import('./commands/serve')).serve()
    })
  addDoctorCommand(program)
  addUserCommands(program)
  addGroupCommands(program)
  addKeyCommands(program)
  addClientCommands(program)
  addApiCommands(program)
  addOutboxCommand(program)
  addDataCommands(program)
  addRestoreCommand(program)
  addSecretCommands(program)

  await program.parseAsync(argv)
}
