import type { Command } from 'commander'
import { messageOf } from '~/base/errors'
import { isLoopback } from '~/base/hosts'
import { ago, counted, MINUTE, utc } from '~/base/time'
import { newId } from '~/base/tokens'
import { testMail } from '~/delivery/templates/notices'
import { parseSettings, type Settings } from '../settings'
import { readEnvironment } from '../settings/env-file'
import type { Wired } from '../wire'
import { addressArgument, print, withApp, type JsonOption } from './shared'

interface Finding {
  check: string
  status: 'ok' | 'warning' | 'failed'
  detail: string
}

function* warnings({ APP_URL, TRUST_PROXY }: Settings): Generator<string> {
  const { protocol, hostname } = new URL(APP_URL)
  if (protocol === 'http:' && !isLoopback(hostname))
    yield 'APP_URL is not https: passwords and cookies travel in the clear.'
  if (protocol === 'https:' && TRUST_PROXY === 0) {
    yield 'TRUST_PROXY is 0, yet https needs a proxy: all visitors share one rate limit.'
  }
}

async function checkOutbox({ app }: Wired): Promise<string> {
  const { waiting, oldest } = await app.db.read((tx) => app.outbox.backlog(tx))
  const summary = `${counted(waiting, 'message')} waiting`
  if (oldest && oldest < ago(MINUTE))
    throw new Error(`${summary}, the oldest since ${utc(oldest)}. "countersign outbox" says why.`)
  return summary
}

async function checkMail({ transports: { email } }: Wired): Promise<string> {
  await email.check?.()
  return email.check
    ? `${email.name} accepts the connection and the credentials`
    : 'No provider is set: mail goes to the local inbox'
}

async function sendTest({ app, transports: { email } }: Wired, to: string): Promise<string> {
  const id = newId()
  const { results } = await email.send(
    [{ ...testMail(app.site), id, to, createdAt: new Date() }],
    id,
  )
  const [result] = [results].flat()
  if (result && 'error' in result)
    throw new Error([result.error, 'advice' in result && result.advice].filter(Boolean).join(' '))
  return `Handed to ${email.name}, for ${to}`
}

async function examine(sendTo?: string): Promise<Finding[]> {
  const findings: Finding[] = []
  const note = (check: string, status: Finding['status']) => (detail: unknown) =>
    void findings.push({ check, status, detail: messageOf(detail) })
  const attempt = (check: string, result: Promise<string>) =>
    result.then(note(check, 'ok'), note(check, 'failed'))

  let settings: Settings
  try {
    settings = parseSettings(readEnvironment())
  } catch (error) {
    note('settings', 'failed')(error)
    return findings
  }
  note('settings', 'ok')(`Valid, for ${settings.APP_URL}`)
  for (const warning of warnings(settings)) note('settings', 'warning')(warning)

  await withApp(async (wired) => {
    const { database } = settings
    const where = database.engine === 'sqlite' ? `SQLite at ${database.file}` : 'PostgreSQL'
    note('database', 'ok')(`${where} is up to date, and the secret opens it`)
    await attempt('outbox', checkOutbox(wired))
    await attempt('mail', sendTo ? sendTest(wired, sendTo) : checkMail(wired))
  }, settings).catch(note('database', 'failed'))
  return findings
}

export function addDoctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('check the settings, the database and the mail provider')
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
