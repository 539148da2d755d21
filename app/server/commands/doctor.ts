import type { Command } from 'commander'
import { examine } from './doctor-checks'
import { addressArgument, print, type JsonOption } from './shared'

export function addDoctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('check the settings, the database and the providers')
    .option('--send-to <address>', 'send a real test mail', addressArgument)
    .option('--json', 'print JSON')
    .action(async (options: JsonOption & { sendTo?: string }) => {
      const checks = await examine(options.sendTo)
      const ok = checks.every(({ status }) => status !== 'failed')
      const lines = checks.map(
        ({ check, status, detail }) => `${status.padEnd(8)} ${check.padEnd(9)} ${detail}`,
      )
      print(options, { ok, checks }, lines.join('\n'))
      if (!ok) process.exitCode = 1
    })
}
