// The settings in a host: what differs from the server alone.
import { OperatorError } from '~/base/errors'
import { mailProviders } from '~/server/mail-providers/all'
import { parseSettings, type Environment, type Settings } from '~/server/settings'
import { readEnvironment } from '~/server/settings/env-file'
import { hasPrefixed } from '~/server/settings/prefix'
import { SETTING_NAMES } from '~/server/settings/secret-files'
import type { Options } from './types'

export interface HostSettings {
  settings: Settings
  /** False without APP_URL. The first request then tells the port. */
  hasUrl: boolean
  /** False without TRUST_PROXY. */
  knowsProxies: boolean
  /** True if a plain DATABASE_URL in the environment names the database. */
  mayBeHosts: boolean
}

export function toEnvironment(given: Options['settings'] = {}): Environment {
  const unknown = Object.keys(given).filter((name) => !SETTING_NAMES.includes(name))
  if (unknown.length > 0)
    throw new OperatorError(
      `settings: there is no setting named ${unknown.join(' or ')}. The names are those of .env, such as APP_URL.`,
    )
  const set = Object.entries(given).filter(([, value]) => value !== undefined && value !== null)
  return Object.fromEntries(set.map(([name, value]) => [name, String(value)]))
}

/** We cannot see where a host listens, and a bare proxy looks like a visitor on this machine. */
function refuseUnlessDeployable({ NODE_ENV = '', ...environment }: Environment): void {
  if (!/^\s*(prod|stag)/i.test(NODE_ENV)) return
  const isSet = (name: string) => environment[name]?.trim() || environment[`${name}_FILE`]?.trim()
  const providers = mailProviders.map(({ chosenBy }) => chosenBy)
  const problems = [
    !isSet('APP_URL') &&
      'APP_URL: set it to your site with our path, as in https://example.com/auth.',
    !providers.some(isSet) &&
      `${providers.join(', ')}: set one of them, and MAIL_FROM. The local inbox would show everybody's codes.`,
  ].filter((problem) => problem !== false)
  if (problems.length > 0)
    throw new OperatorError(
      [`With NODE_ENV=${NODE_ENV}, Countersign needs these settings:`, ...problems].join('\n  '),
    )
}

/** Without APP_URL, the port is the one that a request has shown, or PORT, or that of the last start. */
export function readHostSettings(
  given: Environment,
  { shownPort, lastPort }: { shownPort?: number; lastPort?: number } = {},
): HostSettings {
  const environment = { ...readEnvironment(), ...given }
  refuseUnlessDeployable(environment)
  const { APP_URL = '', TRUST_PROXY = '', PORT } = environment
  const port = shownPort ?? (Number(PORT) || lastPort || 3000)
  const url = APP_URL.trim() || `http://localhost:${port}/auth`
  // HOST and PORT are the host's own. So only https shows that a proxy may be in front.
  const settings = parseSettings({
    ...environment,
    HOST: undefined,
    PORT: undefined,
    APP_URL: url,
    TRUST_PROXY: TRUST_PROXY.trim() || (/^https:/i.test(url) ? '1' : '0'),
  })
  // A plain name in the environment may be the host's own.
  const isMeantForUs = (name: string) =>
    !!(given[name] || given[`${name}_FILE`]) || hasPrefixed(environment, name)
  if (new URL(settings.APP_URL).pathname === '/' && !isMeantForUs('APP_URL'))
    throw new OperatorError(
      `APP_URL has no path, so Countersign would answer all of your app's requests. Set COUNTERSIGN_APP_URL=${settings.APP_URL}/auth, or leave the path out there if you mean that.`,
    )
  return {
    settings,
    mayBeHosts: !!settings.DATABASE_URL && !isMeantForUs('DATABASE_URL'),
    hasUrl: !!APP_URL.trim(),
    knowsProxies: !!TRUST_PROXY.trim(),
  }
}
