// A misspelled setting is not read, and its default applies without a word.
import { countTypos } from '~/base/typos'
import { hasPrefixed, PREFIX } from './prefix'
import type { Environment } from './schema'
import { SETTING_NAMES } from './secret-files'

/** Without these, more people get in than the operator meant to allow. */
const RESTRICTS_ACCESS = [
  'ALLOWED_EMAIL_DOMAINS',
  'BLOCK_THROWAWAY_DOMAINS',
  'SIGNUP',
  'REQUIRE_SECOND_FACTOR',
  'REQUIRE_PASSKEY',
  'DEVICE_BOUND_SESSIONS',
]

/** Names that are easily guessed for a setting, though they are no typo of it. */
const GUESSES: Record<string, string[]> = {
  ALLOWED_EMAIL_DOMAINS: ['ALLOWED_DOMAINS'],
  BLOCK_THROWAWAY_DOMAINS: ['BLOCK_DISPOSABLE_DOMAINS'],
  REQUIRE_SECOND_FACTOR: ['REQUIRE_TWO_FACTOR', 'REQUIRE_2FA', 'REQUIRE_MFA'],
  SIGNUP: ['SIGNUP_MODE'],
  MICROSOFT_TENANT: ['MICROSOFT_TENANT_ID'],
  OIDC_ISSUER: ['OIDC_ISSUER_URL'],
}

/** Common names of other programs, and the address that Kubernetes exports for each service. */
function belongsElsewhere(name: string, value = ''): boolean {
  return (
    ['API_URL', 'LANGUAGE'].includes(name) ||
    (name === 'PASSWORD' && value !== 'off') ||
    value.startsWith('tcp://')
  )
}

export interface NearMiss {
  message: string
  stopsStart: boolean
}

const sorted = (parts: Iterable<string>) => [...parts].sort().join()

/** The environment is full of other programs' names, so a short name must be closer to count. */
function resembles(written: string, name: string): boolean {
  if (sorted(written.split('_')) === sorted(name.split('_'))) return true
  const [typed = '', meant = ''] = [written, name].map((text) => text.replaceAll('_', ''))
  const typos = countTypos(typed, meant)
  if (meant.length < 6) return typos <= 1 && sorted(typed) === sorted(meant)
  return typos <= (meant.length < 12 ? 1 : 2)
}

export function findNearMisses(environment: Environment): NearMiss[] {
  const isSet = (name: string) => !!environment[name]?.trim()
  const restrictsAccess = (name: string) =>
    name === 'MICROSOFT_TENANT' ? isSet('MICROSOFT_CLIENT_ID') : RESTRICTS_ACCESS.includes(name)

  // `applyPrefix` has copied each prefixed setting that is spelled right.
  const isRead = (name: string) => SETTING_NAMES.includes(name) && name in environment

  return Object.keys(environment)
    .filter((written) => isSet(written) && !isRead(written.replace(PREFIX, '')))
    .filter((written) => !belongsElsewhere(written, environment[written]))
    .flatMap((written) => {
      const upper = written.toUpperCase().replace(/[.-]/g, '_')
      const tidy = upper.replace(/^(COUNTER_)?[A-Z]+_/, (word) =>
        countTypos(word, PREFIX) <= 2 ? '' : word,
      )
      const prefix = tidy === upper ? '' : PREFIX
      const meant =
        SETTING_NAMES.find((name) =>
          [name, ...(GUESSES[name] ?? [])].some((spelling) => resembles(tidy, spelling)),
        ) ??
        // Only secrets are read from files.
        SETTING_NAMES.find((name) => tidy === `${name}_FILE`)
      // Beside a prefixed setting, a plain name that resembles it is the host's.
      if (!meant || (!prefix && hasPrefixed(environment, meant))) return []
      return {
        message: `${written}: there is no such setting. Did you mean ${prefix}${meant}?`,
        stopsStart: restrictsAccess(meant) && !isSet(prefix + meant),
      }
    })
}
