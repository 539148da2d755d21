// Turns a message key into words. The browser imports this file too.
import type { MessageFormatElement } from '@formatjs/icu-messageformat-parser'
import { IntlMessageFormat } from 'intl-messageformat'
import type english from '../../locales/en.json'

export type MessageKey = keyof typeof english

/** Plain text, or a parsed ICU message. The server parses, so the browser needs no parser. */
export type Compiled = string | MessageFormatElement[]

export type Direction = 'ltr' | 'rtl'

export type Values<Part = never> = Record<
  string,
  string | number | Part | ((children: (string | Part)[]) => Part)
>

export interface Translator {
  (key: MessageKey, values?: Values): string
  /** For a message whose values or tags are not text, such as React elements. */
  parts<Part>(key: MessageKey, values: Values<Part>): (string | Part)[]
  language: string
  direction: Direction
  /** For `Intl`. It asks for ASCII digits, which codes have in every language. */
  locale: string
}

export interface TranslatorOptions {
  language: string
  direction: Direction
  /** Any message may use it as `{app}`. */
  appName: string
  lookUp(key: MessageKey): Compiled
}

/** In right-to-left text, keeps an address or a name in its own order. */
export function isolate(text: string, direction: Direction): string {
  return direction === 'rtl' && /[a-z+]/i.test(text) ? `\u2068${text}\u2069` : text
}

/** For text that is stored, and may later be shown in another language. */
export function withoutIsolates(text: string): string {
  return text.replace(/[\u2068\u2069]/g, '')
}

/** Joins sentences. Full-width punctuation, as in Japanese, is followed by no space. */
export function sentences(...all: (string | false | undefined)[]): string {
  return all
    .filter(Boolean)
    .join(' ')
    .replace(/(?<=[。！？]) /g, '')
}

export function createTranslator({
  language,
  direction,
  appName,
  lookUp,
}: TranslatorOptions): Translator {
  const locale = `${language}-u-nu-latn`
  const formats = new Map<MessageKey, string | IntlMessageFormat>()

  function formatOf(key: MessageKey): string | IntlMessageFormat {
    const compiled = lookUp(key)
    const format = typeof compiled === 'string' ? compiled : new IntlMessageFormat(compiled, locale)
    formats.set(key, format)
    return format
  }

  function parts<Part>(key: MessageKey, values: Values<Part> = {}): (string | Part)[] {
    const format = formats.get(key) ?? formatOf(key)
    if (typeof format === 'string') return [format]
    const all: Values<Part> = { app: appName, ...values }
    for (const [name, value] of Object.entries(all))
      if (typeof value === 'string') all[name] = isolate(value, direction)
    return format.formatToParts<Part>(all).map(({ value }) => value)
  }

  const translate = (key: MessageKey, values?: Values) => parts(key, values).join('')
  return Object.assign(translate, { parts, language, direction, locale })
}
