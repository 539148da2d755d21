// What `countersign doctor` checks. The console shows the same findings.
import { ADMIN_GROUP, hasMembers, listActiveMembers } from '~/accounts/groups'
import type { IdentityProvider } from '~/accounts/sso/provider'
import { messageOf } from '~/base/errors'
import { isLoopback } from '~/base/hosts'
import { ago, counted, fromNow, MINUTE, SECOND, utc } from '~/base/time'
import { newId } from '~/base/tokens'
import { withoutSecrets } from '~/delivery/history'
import { testMail } from '~/delivery/templates/notices'
import type { Transport } from '~/delivery/transport'
import { ADMINS_LOOKED_AT } from '~/flows/admin/access'
import { hasSecondFactor } from '~/flows/rules/second-factor-policy'
import type { Finding } from '~/http/admin/findings'
import { loadTurnstile } from '../bots'
import { DEVICE_PATHS } from '../paths'
import type { Settings } from '../settings'
import { loadSite } from '../site'
import type { Transports } from '../transports'
import type { Wired } from '../wire'

const NEWEST_LOOKED_AT = 100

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
      'TRUST_PROXY is 0, so all visitors share one rate limit. Remove it if your proxy sends X-Forwarded-For.',
    ]
  if (/sslmode=(allow|prefer|require)/.test(DATABASE_URL) && !DATABASE_URL.includes('sslrootcert='))
    yield [
      'warning',
      "DATABASE_URL does not check the server's certificate. sslmode=verify-full does.",
    ]
}

async function* checkOutbox({ app }: Wired): AsyncGenerator<Result> {
  const { waiting, oldest } = await app.db.read((tx) => app.outbox.backlog(tx))
  const summary = `${counted(waiting, 'message')} waiting`
  yield oldest && oldest < ago(MINUTE)
    ? ['failed', `${summary}, the oldest since ${utc(oldest)}. "countersign outbox" says why.`]
    : ['ok', summary]
  const rejected = await app.db.read((tx) => app.outbox.findRejected(tx))
  if (rejected)
    yield [
      'warning',
      `A message of ${utc(rejected.createdAt)} was not sent. ${withoutSecrets(rejected.error ?? '')}`,
    ]
}

/** Other servers and this command keep no record of a provider's health, but the messages show it. */
async function* checkWhoSends({ app, transports }: Wired): AsyncGenerator<Result> {
  const { email, fallback } = transports
  const mails = await app.db.read((tx) => app.outbox.listNewestSent(tx, NEWEST_LOOKED_AT))
  if (!fallback || mails.length === 0) return
  const shares = [email, fallback].map(
    ({ name }) => `${name} took ${mails.filter(({ provider }) => provider === name).length}`,
  )
  yield ['ok', `Of the newest ${counted(mails.length, 'mail')}, ${shares.join(' and ')}`]
  const newest = mails.find(({ avoidProvider }) => !avoidProvider)
  if (newest?.provider === fallback.name)
    yield [
      'warning',
      `The newest mail went through ${fallback.name}, because ${email.name} had failed. The log says why.`,
    ]
}

async function* checkBots({ app: { db, bots } }: Wired): AsyncGenerator<Result> {
  const count = await db.read((tx) => bots.countUnproved(tx))
  if (count < bots.options.unprovedPerHour) return
  yield [
    'warning',
    `${counted(count, 'request')} of the last hour went unproved, which reaches UNPROVED_MAILS_PER_HOUR. ` +
      'Signup asks for a challenge, and "no account" mails are not sent. Accounts are not affected.',
  ]
  const waitMs = await db.read((tx) => bots.waitForCeiling(tx))
  if (waitMs)
    yield [
      'failed',
      `Signups by mail are refused until ${utc(fromNow(waitMs))}: bots have used up SOLVED_CHALLENGES_PER_HOUR. Invitations still work.`,
    ]
}

async function* checkTurnstile(settings: Settings): AsyncGenerator<Result> {
  const turnstile = await loadTurnstile(settings)
  await turnstile?.check?.()
  if (turnstile) yield ['ok', 'Turnstile answers, and does not object to the secret key']
}

/** Without that file the browser drops its key, and nothing renews the session's cookie. */
async function* checkDeviceBinding(settings: Settings): AsyncGenerator<Result> {
  const { APP_URL, COOKIE_DOMAIN, DEVICE_BOUND_SESSIONS, DEVICE_BOUND_SITE } = settings
  if (DEVICE_BOUND_SESSIONS && COOKIE_DOMAIN && !DEVICE_BOUND_SITE)
    yield [
      'warning',
      'Without DEVICE_BOUND_SITE, a guarded app refuses scripts and forms after nine minutes, until a page is loaded.',
    ]
  const { origin } = new URL(APP_URL)
  if (!DEVICE_BOUND_SITE || DEVICE_BOUND_SITE === origin) return
  const url = DEVICE_BOUND_SITE + DEVICE_PATHS.consent
  const text = await fetch(url, { redirect: 'error', signal: AbortSignal.timeout(5 * SECOND) })
    .then((response) => response.text())
    .catch(() => '')
  yield text.includes(`"${origin}"`)
    ? ['ok', `${url} lets ${origin} bind sessions`]
    : [
        'failed',
        `${url} must be {"registering_origins":["${origin}"]}, or people are signed out after nine minutes.`,
      ]
}

/** A mistyped group would leave its members without the requirement. */
async function* checkGroups({ app, settings }: Wired): AsyncGenerator<Result> {
  for (const setting of ['REQUIRE_SECOND_FACTOR', 'REQUIRE_PASSKEY'] as const) {
    const groups = settings[setting]
    for (const name of groups === 'all' ? [] : groups) {
      if (await app.db.read((tx) => hasMembers(tx, name))) continue
      yield ['warning', `${setting} names ${name}, which has no members.`]
    }
  }
  for (const admin of await app.db.read((tx) =>
    listActiveMembers(tx, ADMIN_GROUP, ADMINS_LOOKED_AT),
  )) {
    if (await app.db.read((tx) => hasSecondFactor(tx, admin))) continue
    yield [
      'warning',
      `The administrator ${admin.email} has no second factor yet. Whoever has that inbox can set one up and open the console.`,
    ]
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
  const message = testMail(loadSite(settings).site)
  const { results } = await transport.send([{ ...message, id, to, createdAt: new Date() }], id)
  const [result] = [results].flat()
  yield result && 'error' in result
    ? ['failed', [result.error, 'advice' in result && result.advice].filter(Boolean).join(' ')]
    : ['ok', `Handed to ${transport.name}, for ${to}`]
}

async function run(
  check: string,
  results: AsyncIterable<Result> | Iterable<Result>,
): Promise<Finding[]> {
  const findings: Finding[] = []
  try {
    for await (const [status, detail] of results) findings.push({ check, status, detail })
  } catch (error) {
    findings.push({ check, status: 'failed', detail: messageOf(error) })
  }
  return findings
}

export async function examineSettings(
  settings: Settings,
  themeWarnings: string[],
): Promise<Finding[]> {
  const theme = themeWarnings.map((warning): Result => ['warning', warning])
  return [...(await run('settings', checkSettings(settings))), ...(await run('theme', theme))]
}

export async function examineDatabase(wired: Wired): Promise<Finding[]> {
  const { database } = wired.settings
  const where = database.engine === 'sqlite' ? `SQLite at ${database.file}` : 'PostgreSQL'
  const results: Result[] = [['ok', `${where} is up to date, and the secret opens it`]]
  return [
    ...(await run('database', results)),
    ...(await run('groups', checkGroups(wired))),
    ...(await run('outbox', checkOutbox(wired))),
    ...(await run('outbox', checkWhoSends(wired))),
    ...(await run('bots', checkBots(wired))),
  ]
}

/** These make requests to the providers. */
export async function examineProviders(
  settings: Settings,
  { email, fallback, sms }: Partial<Transports>,
  identityProviders: IdentityProvider[],
  sendTo?: string,
): Promise<Finding[]> {
  const checkMail = (transport?: Transport) =>
    sendTo ? sendTest(settings, sendTo, transport) : checkProvider(transport)
  const findings = await Promise.all([
    run('mail', checkMail(email)),
    fallback ? run('fallback', checkMail(fallback)) : [],
    sms?.check ? run('texts', checkProvider(sms)) : [],
    run('bots', checkTurnstile(settings)),
    run('sessions', checkDeviceBinding(settings)),
    ...identityProviders.map((provider) => run('sign-in', checkIdentityProvider(provider))),
  ])
  return findings.flat()
}
