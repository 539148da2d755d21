// The messages that ship in locales/, as ICU MessageFormat text.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { isLiteralElement, parse } from '@formatjs/icu-messageformat-parser'
import { memoize } from '~/base/memoize'
import { packageRoot } from '~/base/package-root'
import { BUILT_IN_NAMES } from './tags'
import { createTranslator, type Compiled, type MessageKey, type Translator } from './translator'

export type Catalogue = Record<MessageKey, string>

export const BUILT_IN_LANGUAGES = Object.keys(BUILT_IN_NAMES)

/** Read at first use, so that a language nobody asks for costs nothing. */
export const builtInCatalogue = memoize(BUILT_IN_LANGUAGES.length, (language): Catalogue => {
  const file = join(packageRoot, 'locales', `${language}.json`)
  return JSON.parse(readFileSync(file, 'utf8')) as Catalogue
})

export function isMessageKey(key: string): key is MessageKey {
  return Object.hasOwn(builtInCatalogue('en'), key)
}

export function listKeys(pattern: RegExp): MessageKey[] {
  return (Object.keys(builtInCatalogue('en')) as MessageKey[]).filter((key) => pattern.test(key))
}

export function compile(message: string): Compiled {
  const elements = parse(message)
  return elements.every(isLiteralElement) ? elements.map(({ value }) => value).join('') : elements
}

/** English as it ships: for the command line, and for a caller that names no language. */
export function englishFor(appName: string): Translator {
  const lookUp = (key: MessageKey) => compile(builtInCatalogue('en')[key])
  return createTranslator({ language: 'en', direction: 'ltr', appName, lookUp })
}

export const english: Translator = englishFor('Countersign')
