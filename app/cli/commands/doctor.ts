import { existsSync } from 'node:fs'
import type { Command } from 'commander'
import { messageOf } from '~/base/errors'
import type { Finding } from '~/http/admin/findings'
import { openServices } from '~/server/as-command'
import {
  applyRecord,
  askForSecrets,
  findMissingDatabase,
  findRecord,
  type CommandSetUp,
} from '~/server/command-settings'
import { examineDatabase, examineProviders, examineSettings } from '~/server/doctor/checks'
import { suggestSettings, type Suggestion } from '~/server/doctor/suggestions'
import { chooseIdentityProviders } from '~/server/identity-providers'
import { createLogger } from '~/server/logger'
import type { Environment, Settings } from '~/server/settings'
import { readEnvironment } from '~/server/settings/env-file'
import { loadSite } from '~/server/site'
import { chooseProviders, closeTransports, type Transports } from '~/server/transports'
import type { Wired } from '~/server/wire'
import { addressArgument, print, withApp, type JsonOption } from '../shared'

/** An installation that has not been started yet has settings of its own. A wrong folder has none. */
function isSetUpHere(settings: Settings, environment: Environment): boolean {
  return (
    existsSync('.env') ||
    !!settings.MAIL_FROM ||
    (!!environment.DATA_DIR && existsSync(settings.DATA_DIR))
  )
}

interface Report {
  checks: Finding[]
  suggestions: Suggestion[]
}

async function examine(sendTo?: string): Promise<Report> {
  let environment: Environment, setUp: CommandSetUp, warnings: string[]
  try {
    environment = readEnvironment()
    // If the database cannot be read, its own check says why.
    setUp = applyRecord(environment, await findRecord(environment).catch(() => undefined))
    warnings = loadSite(setUp.settings).warnings
  } catch (error) {
    const failure: Finding = { check: 'settings', status: 'failed', detail: messageOf(error) }
    return { checks: [failure], suggestions: [] }
  }
  const { settings, unseen } = setUp
  const findings = await examineSettings(settings, warnings)
  const suggestions = [...suggestSettings(settings)]
  const noteDatabase = (status: Finding['status'], detail: string) =>
    void findings.push({ check: 'database', status, detail })

  async function checkProviders(transports: Partial<Transports>): Promise<void> {
    if (unseen.length > 0)
      return void findings.push({
        check: 'providers',
        status: 'failed',
        detail: askForSecrets(unseen),
      })
    const providers = await chooseIdentityProviders(settings, createLogger('silent'))
    findings.push(...(await examineProviders(settings, transports, providers, sendTo)))
  }

  const missing = findMissingDatabase(settings)
  if (missing) {
    if (isSetUpHere(settings, environment))
      noteDatabase('warning', `${missing} A new installation makes it at its first start.`)
    else noteDatabase('failed', missing)
    const transports = await chooseProviders(settings)
    await checkProviders(transports)
    closeTransports(transports)
    return { checks: findings, suggestions }
  }

  const checkAll = async (wired: Wired) => {
    findings.push(...(await examineDatabase(wired)))
    await checkProviders(wired.transports)
  }
  await withApp(checkAll, openServices(setUp, 'error')).catch((error: unknown) =>
    noteDatabase('failed', messageOf(error)),
  )
  return { checks: findings, suggestions }
}

function line(status: string, check: string, detail: string): string {
  return `${status.padEnd(8)} ${check.padEnd(9)} ${detail}`
}

export function addDoctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('check the settings, the database and the providers, and suggest settings')
    .option('--send-to <address>', 'send a real test mail', addressArgument)
    .option('--json', 'print JSON')
    .action(async (options: JsonOption & { sendTo?: string }) => {
      const { checks, suggestions } = await examine(options.sendTo)
      const ok = checks.every(({ status }) => status !== 'failed')
      const lines = [
        ...checks.map(({ status, check, detail }) => line(status, check, detail)),
        ...suggestions.map(({ setting, value, reason }) =>
          line('suggest', 'settings', `${setting}=${value}  ${reason}`),
        ),
      ]
      print(options, { ok, checks, suggestions }, lines.join('\n'))
      if (!ok) process.exitCode = 1
    })
}
