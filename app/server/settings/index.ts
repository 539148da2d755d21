import { existsSync } from 'node:fs'
import { homedir } from 'node:os'
import { dirname, resolve } from 'node:path'
import type { z } from 'zod'
import { OperatorError } from '~/base/errors'
import { canHavePasskeys, isLoopback } from '~/base/hosts'
import type { DatabaseLocation } from '~/db/open'
import { mailProviders } from '../mail-providers/all'
import { findNearMisses } from './near-misses'
import { asWritten } from './prefix'
import { schema, type Environment } from './schema'
import { readSecretFiles } from './secret-files'

export type { Environment }

export interface Settings extends z.output<typeof schema> {
  APP_URL: string
  TRUST_PROXY: number
  DATA_DIR: string
  database: DatabaseLocation
  /** A sentence for each name that looks like a misspelled setting. */
  misspelled: string[]
}

/** A provider takes all of its settings, or none. */
const PROVIDER_SETTINGS = [
  ['GOOGLE_CLIENT_ID', 'GOOGLE_CLIENT_SECRET'],
  ['GITHUB_CLIENT_ID', 'GITHUB_CLIENT_SECRET'],
  ['MICROSOFT_CLIENT_ID', 'MICROSOFT_CLIENT_SECRET'],
  ['OIDC_ISSUER', 'OIDC_CLIENT_ID', 'OIDC_CLIENT_SECRET'],
  ['TURNSTILE_SITE_KEY', 'TURNSTILE_SECRET_KEY'],
] as const

function isWithin(host: string, domain: string): boolean {
  return `.${host}`.endsWith(`.${domain}`)
}

function* mailConflicts(s: Settings, host: string): Generator<string> {
  const choices = mailProviders.map(({ chosenBy }) => chosenBy)
  const chosen = choices.filter((name) => s[name])
  const hasProvider = chosen.length > 0
  if (chosen.length > 1) yield `${chosen.slice(0, 2).join(', ')}: set one of the two, not both.`
  if (hasProvider && !s.MAIL_FROM) yield 'MAIL_FROM: set it to the address that mail is sent from.'
  if (s.SMTP_FALLBACK_URL && !hasProvider)
    yield `${choices.join(', ')}: SMTP_FALLBACK_URL is the second provider, so set one of these too.`
  if (!hasProvider && !(isLoopback(s.HOST) && isLoopback(host))) {
    yield (
      `${isLoopback(host) ? 'HOST' : 'APP_URL'} is public, and the local inbox would show everybody's codes. ` +
      `Set MAIL_FROM, and ${choices.join(' or ')}.`
    )
  }
  for (const { chosenBy, webhook } of mailProviders)
    if (webhook && s[webhook.secretIn] && !s[chosenBy])
      yield `${chosenBy}: ${webhook.secretIn} needs it.`
}

/** What is wrong with settings that are each valid alone. */
function* conflicts(s: Settings): Generator<string> {
  const host = new URL(s.APP_URL).hostname
  yield* mailConflicts(s, host)
  if (!s.WEBHOOK_URL !== !s.WEBHOOK_SECRET)
    yield 'WEBHOOK_URL, WEBHOOK_SECRET: set both, or neither.'

  const twilio = ['TWILIO_ACCOUNT_SID', 'TWILIO_AUTH_TOKEN', 'TWILIO_FROM'] as const
  if (twilio.some((name) => s[name])) {
    for (const name of twilio) if (!s[name]) yield `${name}: Twilio needs it too.`
    if (s.SMS_COUNTRIES.length === 0)
      yield 'SMS_COUNTRIES: list the countries you send texts to, as in GB,IE.'
  }
  for (const names of PROVIDER_SETTINGS) {
    const given = names.find((name) => s[name])
    for (const name of names) if (given && !s[name]) yield `${name}: ${given} needs it too.`
  }
  if (s.COOKIE_DOMAIN && !isWithin(host, s.COOKIE_DOMAIN)) {
    yield `COOKIE_DOMAIN: set it to ${host} or a parent of it; browsers ignore any other.`
  }
  if (s.DEVICE_BOUND_SITE && !s.DEVICE_BOUND_SESSIONS)
    yield 'DEVICE_BOUND_SESSIONS: DEVICE_BOUND_SITE needs it.'
  if (s.DEVICE_BOUND_SITE && s.DEVICE_BOUND_SITE !== `https://${s.COOKIE_DOMAIN}`)
    yield 'DEVICE_BOUND_SITE: set it to https:// and your COOKIE_DOMAIN, such as https://example.com.'
  if (s.REQUIRE_PASSKEY.length > 0 && !canHavePasskeys(s.APP_URL))
    yield 'APP_URL: REQUIRE_PASSKEY needs https and a host name, or browsers offer no passkeys.'
  if (s.METRICS_PORT === s.PORT) yield 'METRICS_PORT: set it to another port than PORT.'
}

/** No shell reads `.env`, so `~` and `$HOME` arrive as they are written. */
function resolvePath(path: string): string {
  const expanded = path.replace(/^(~|\$HOME|\$\{HOME\})(?=[/\\]|$)/, homedir)
  // Going on in the home folder would open an empty database.
  if (expanded !== path && existsSync(path))
    throw new OperatorError(
      `${path} means ${expanded}, but your data is in ${resolve(path)}. To go on using that, write ./${path} in the setting.`,
    )
  return resolve(expanded)
}

export function locateDatabase(url: string, connections?: number): DatabaseLocation {
  if (!url.startsWith('file:')) return { engine: 'postgresql', url, connections }
  return { engine: 'sqlite', file: resolvePath(url.slice('file:'.length)) }
}

/** A new secret goes beside the SQLite file, since a deploy may wipe any other folder. */
function defaultDataDir(databaseUrl = ''): string {
  const isElsewhere = databaseUrl.startsWith('file:') && !existsSync('data/secret')
  return isElsewhere ? dirname(databaseUrl.slice('file:'.length)) : 'data'
}

/** We serve no TLS, and nobody reaches a loopback address from outside, so either takes a proxy. */
function isBehindProxy(appUrl: string, host: string): boolean {
  const { protocol, hostname } = new URL(appUrl)
  return protocol === 'https:' || (isLoopback(host) && !isLoopback(hostname))
}

function refuseAll(environment: Environment, problems: string[]): never {
  const lines = asWritten(problems, environment)
  throw new OperatorError(['These settings are not valid:', ...lines].join('\n  '))
}

/** Reports every wrong setting at once, by name and never by value. An empty one is not set. */
export function parseSettings(environment: Environment): Settings {
  const files = readSecretFiles(environment, resolvePath)
  const given = Object.keys(schema.shape).map((name) => [
    name,
    files.values[name] || environment[name]?.trim() || undefined,
  ])
  const { data, error } = schema.safeParse(Object.fromEntries(given))
  const nearMisses = findNearMisses(environment)
  const misspelled = nearMisses.map(({ message }) => message)
  const asGiven = (name: string) => (files.values[name] ? `${name} (from ${name}_FILE)` : name)
  const invalid = error?.issues.map(({ path, message }) => `${asGiven(path.join())}: ${message}`)
  if (!data || files.problems.length > 0)
    refuseAll(environment, [...misspelled, ...files.problems, ...(invalid ?? [])])

  const DATA_DIR = resolvePath(data.DATA_DIR ?? defaultDataDir(data.DATABASE_URL))
  const APP_URL = data.APP_URL ?? new URL(`http://localhost:${data.PORT}`).origin
  const settings = {
    ...data,
    misspelled,
    APP_URL,
    TRUST_PROXY: data.TRUST_PROXY ?? (isBehindProxy(APP_URL, data.HOST) ? 1 : 0),
    DATA_DIR,
    CONFIG_FILE: data.CONFIG_FILE && resolvePath(data.CONFIG_FILE),
    THEME_DIR: data.THEME_DIR && resolvePath(data.THEME_DIR),
    database: locateDatabase(
      data.DATABASE_URL ?? `file:${DATA_DIR}/countersign.db`,
      data.DATABASE_CONNECTIONS,
    ),
  }
  const problems = [...conflicts(settings)]
  const stops = problems.length > 0 || nearMisses.some(({ stopsStart }) => stopsStart)
  return stops ? refuseAll(environment, [...misspelled, ...problems]) : settings
}
