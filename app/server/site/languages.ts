import { OperatorError } from '~/base/errors'
import { counted } from '~/base/time'
import { BUILT_IN_LANGUAGES, listKeys } from '~/i18n/catalogues'
import { Languages, type Overrides } from '~/i18n/languages'
import { baseOf, matchTag } from '~/i18n/tags'
import type { Settings } from '../settings'

/** Without DEFAULT_LANGUAGE, the default is the first of LANGUAGES, or else English. */
export function chooseLanguages(settings: Settings, overrides: Overrides): Languages {
  const { LANGUAGES, DEFAULT_LANGUAGE, APP_NAME, SUPPORT_EMAIL } = settings
  const available = [...new Set([...BUILT_IN_LANGUAGES, ...Object.keys(overrides)])]
  function find(setting: string, tag: string, among: string[]): string {
    const found = matchTag(tag, among)
    if (found) return found
    throw new OperatorError(`${setting}: ${tag} is not among the languages (${among.join(', ')}).`)
  }

  const offered = [
    ...new Set(LANGUAGES?.map((tag) => find('LANGUAGES', tag, available)) ?? available),
  ]
  const defaultLanguage = find('DEFAULT_LANGUAGE', DEFAULT_LANGUAGE ?? offered[0] ?? 'en', offered)
  return new Languages({
    offered,
    defaultLanguage,
    overrides,
    appName: APP_NAME,
    supportEmail: SUPPORT_EMAIL,
    noPassword: settings.PASSWORDS === 'off',
  })
}

/** A sentence for each added language that is partly shown in English. */
export function* findGaps({ offered }: Languages, overrides: Overrides): Generator<string> {
  for (const tag of offered.filter((one) => !BUILT_IN_LANGUAGES.includes(baseOf(one)))) {
    const own = { ...overrides[baseOf(tag)], ...overrides[tag] }
    const missing = listKeys(/./).filter((key) => !own[key])
    if (missing.length === 0) continue
    yield `THEME_DIR: ${tag}.json lacks ${counted(missing.length, 'message')}, such as "${missing[0]}". They are shown in English.`
  }
}
