// A hint at a right address does harm, so only two kinds of slip are corrected: an ending that does
// not exist, and the name of a large provider. Short names such as aol are too like other domains.
import { createRequire } from 'node:module'
import { countTypos } from '~/base/typos'

// The package is a JSON file, which Node 20 imports only with a warning.
const REAL_ENDINGS = createRequire(import.meta.url)('tlds') as string[]
const COMMON_ENDINGS = ['com', 'net', 'org', 'edu', 'gov', 'uk']

const ONLY_AT_COM = ['gmail', 'googlemail', 'icloud']
const PROVIDERS = [
  ...ONLY_AT_COM,
  'hotmail',
  'outlook',
  'yahoo',
  'yandex',
  'protonmail',
  'fastmail',
  'rocketmail',
  'btinternet',
  'comcast',
  'verizon',
  'sbcglobal',
  'bellsouth',
  'earthlink',
]
/** Real names that are one letter away from a provider's. */
const LOOKALIKES = ['mail', 'email', 'ymail', 'cloud', 'wahoo']

function nearest(typed: string, candidates: string[]): string | undefined {
  return candidates.find((candidate) => countTypos(typed, candidate) <= 1)
}

/** The domain with its slips corrected. One that has none comes back as it is. */
export function correctDomain(domain: string): string {
  const labels = domain.split('.')
  const last = labels.pop() ?? ''
  const ending = REAL_ENDINGS.includes(last) ? last : (nearest(last, COMMON_ENDINGS) ?? last)
  const [name = '', ...middle] = labels
  const suffix = [...middle, ending].join('.')

  const isSubdomain = middle.length > 0 && !/^com?\.\w\w$/.test(suffix)
  const provider = isSubdomain || LOOKALIKES.includes(name) ? undefined : nearest(name, PROVIDERS)
  if (!provider) return `${name}.${suffix}`
  const meansCom = ONLY_AT_COM.includes(provider) || ['co', 'cm', 'om'].includes(suffix)
  return `${provider}.${meansCom ? 'com' : suffix}`
}
