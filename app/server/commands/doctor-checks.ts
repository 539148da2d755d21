import { existsSync } from 'node:fs'
import { hasMembers } from '~/accounts/groups'
import type { IdentityProvider } from '~/accounts/sso/provider'
import { messageOf } from '~/base/errors'
import { isLoopback } from '~/base/hosts'
import { ago, counted, MINUTE, utc } from '~/base/time'
import { newId } from '~/base/tokens'
import { testMail } from '~/delivery/templates/notices'
import type { Transport } from '~/delivery/transport'
import { chooseIdentityProviders } from '../identity-providers'
import { parseSettings, type Environment, type Settings } from '../settings'
import { readEnvironment } from '../settings/env-file'
import { loadSite } from '../site'
import { createLogger } from '../start'
import { chooseProviders, type Transports } from '../transports'
import type { Wired } from '../wire'
import { findMissingDatabase, withApp } from './shared'

export interface Finding {
  check: string
  status: 'ok' | 'warning' | 'failed'
  detail: string
}

type Result = [status: Finding['status'], detail: string]

function* checkSettings({
  APP_URL,
  TRUST_PROXY,
  DATABASE_URL = '',
  misspelled,
}: Settings): Generator<Result> {
  if (misspelled.length === 0) yield ['ok', `Valid, for ${APP_URL}`]
  for (const message of misspelled) yield ['failed', message]
  const { protocol, hostname } = new URL(APP_URL)
  if (protocol === 'http:' && !isLoopback(hostname))
    yield ['warning', 'APP_URL is not https: passwords and cookies travel in the clear.']
  if (protocol === 'https:' && TRUST_PROXY === 0)
    yield [
      'warning',
      'TRUST_PROXY is 0, yet https needs a proxy: all visitors share one rate limit.',
    ]
  if (/sslmode=(allow|prefer|require)/.test(DATABASE_URL) && !DATABASE_URL.includes('sslrootcert='))
    yield [
      'warning',
      "DATABASE_URL does not check the server's certificate. sslmode=verify-full does.",
    ]
}

/** An installation that has not been started yet has settings of its own. A wrong folder has none. */
function isSetUpHere(settings: Settings, environment: Environment): boolean {
  return (
    existsSync('.env') ||
    !!settings.MAIL_FROM ||
    (!!environment.DATA_DIR && existsSync(settings.DATA_DIR))
  )
}

async function* checkOutbox({ app }: Wired): AsyncGenerator<Result> {
  const { waiting, oldest } = await app.db.read((tx) => app.outbox.backlog(tx))
  const summary = `${counted(waiting, 'message')} waiting`
  yield oldest && oldest < ago(MINUTE)
    ? ['failed', `${summary}, the oldest since ${utc(oldest)}. "countersign outbox" says why.`]
    : ['ok', summary]
  const rejected = await app.db.read((tx) => app.outbox.findRejected(tx))
  if (rejected)
    yield ['warning', `A message of ${utc(rejected.createdAt)} was not sent. ${rejected.error}`]
}

/** A mistyped group would leave its members without the requirement. */
async function* checkGroups({ app }: Wired): AsyncGenerator<Result> {
  const { secondFactorFor } = app.policy
  for (const name of secondFactorFor === 'all' ? [] : secondFactorFor) {
    if (await app.db.read((tx) => hasMembers(tx, name))) continue
    yield ['warning', `REQUIRE_SECOND_FACTOR names ${name}, which has no members.`]
  }
}

async function* checkProvider(transport?: Transport): AsyncGenerator<Result> {
  if (!transport?.check) return yield ['ok', 'No provider is set: mail goes to the local inbox']
  const warning = await transport.check()
  yield ['ok', `${transport.name} accepts the connection and the credentials`]
  if (warning) yield ['warning', warning]
}

/** Only a sign-in can show whether the provider accepts the id and the secret. */
async function* checkIdentityProvider(provider: IdentityProvider): AsyncGenerator<Result> {
  yield ['ok', `${provider.name} must have the redirect URI ${await provider.check()}`]
}

async function* sendTest(
  settings: Settings,
  to: string,
  transport?: Transport,
): AsyncGenerator<Result> {
  if (!transport)
    return yield [
      'failed',
      'No provider is set, and there is no local inbox before the first start.',
    ]
  const id = newId()
  const letter = testMail(loadSite(settings).site)
  const { results } = await transport.send([{ ...letter, id, to, createdAt: new Date() }], id)
  const [result] = [results].flat()
  yield result && 'error' in result
    ? ['failed', [result.error, 'advice' in result && result.advice].filter(Boolean).join(' ')]
    : ['ok', `Handed to ${transport.name}, for ${to}`]
}

export async function examine(sendTo?: string): Promise<Finding[]> {
  const findings: Finding[] = []
  const note = (check: string, [status, detail]: Result) =>
    void findings.push({ check, status, detail })
  async function run(
    check: string,
    results: AsyncIterable<Result> | Iterable<Result>,
  ): Promise<void> {
    try {
      for await (const result of results) note(check, result)
    } catch (error) {
      note(check, ['failed', messageOf(error)])
    }
  }

  let environment: Environment, settings: Settings, warnings: string[]
  try {
    settings = parseSettings((environment = readEnvironment()))
    warnings = loadSite(settings).warnings
  } catch (error) {
    return [{ check: 'settings', status: 'failed', detail: messageOf(error) }]
  }
  await run('settings', checkSettings(settings))
  for (const warning of warnings) note('theme', ['warning', warning])

  async function checkProviders({ email, sms }: Partial<Transports>): Promise<void> {
    await run('mail', sendTo ? sendTest(settings, sendTo, email) : checkProvider(email))
    if (sms?.check) await run('texts', checkProvider(sms))
    for (const provider of await chooseIdentityProviders(settings, createLogger('silent')))
      await run('sign-in', checkIdentityProvider(provider))
  }

  const missing = findMissingDatabase(settings)
  if (missing) {
    note(
      'database',
      isSetUpHere(settings, environment)
        ? ['warning', `${missing} A new installation makes it at its first start.`]
        : ['failed', missing],
    )
    const providers = await chooseProviders(settings)
    await checkProviders(providers)
    providers.email?.close?.()
    return findings
  }

  const checkAll = async (wired: Wired) => {
    const { database } = settings
    const where = database.engine === 'sqlite' ? `SQLite at ${database.file}` : 'PostgreSQL'
    note('database', ['ok', `${where} is up to date, and the secret opens it`])
    if (wired.app.db.warning) note('database', ['warning', wired.app.db.warning])
    await run('groups', checkGroups(wired))
    await run('outbox', checkOutbox(wired))
    await checkProviders(wired.transports)
  }
  await withApp(checkAll, settings, 'error').catch((error: unknown) =>
    note('database', ['failed', messageOf(error)]),
  )
  return findings
}
