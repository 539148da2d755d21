import { OperatorError } from '~/base/errors'
import { BUILT_IN_LANGUAGES } from '~/i18n/catalogues'
import { Languages, type Overrides } from '~/i18n/languages'
import { matchTag } from '~/i18n/tags'
import type { Settings } from '../settings'

/** Without DEFAULT_LANGUAGE, the default is the first of LANGUAGES, or else English. */
export function chooseLanguages(settings: Settings, overrides: Overrides): Languages {
  const { LANGUAGES, DEFAULT_LANGUAGE, APP_NAME } = settings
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
  return new Languages({ offered, defaultLanguage, overrides, appName: APP_NAME })
}
