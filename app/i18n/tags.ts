// Language tags, such as "de" and "pt-BR".
import type { Direction } from './translator'

const RTL_SCRIPTS = ['Adlm', 'Arab', 'Hebr', 'Nkoo', 'Rohg', 'Syrc', 'Thaa']

/** Every page lists them. Asking `Intl` would load megabytes of locale data. */
export const BUILT_IN_NAMES: Record<string, string> = {
  en: 'English',
  fr: 'Français',
  de: 'Deutsch',
  es: 'Español',
  pt: 'Português',
  ja: '日本語',
  ar: 'العربية',
}

/** The standard spelling of "DE", "pt_br" or "de_DE.UTF-8". */
export function parseTag(typed: string): string | undefined {
  const tag = typed.trim().replace(/\.utf-?8$/i, '')
  if (!/^[a-z]{2,3}([-_][a-z]{4})?([-_]([a-z]{2}|\d{3}))?$/i.test(tag)) return undefined
  return Intl.getCanonicalLocales(tag.replaceAll('_', '-'))[0]
}

export function baseOf(tag: string): string {
  return tag.replace(/-.*/, '')
}

/** The same tag, else its language without a region, else any region of that language. */
export function matchTag(typed: string, offered: string[]): string | undefined {
  const tag = parseTag(typed) ?? parseTag(baseOf(typed))
  if (!tag) return undefined
  const base = baseOf(tag)
  return (
    [tag, base].find((wanted) => offered.includes(wanted)) ??
    offered.find((other) => baseOf(other) === base)
  )
}

export function directionOf(tag: string): Direction {
  return RTL_SCRIPTS.includes(new Intl.Locale(tag).maximize().script ?? '') ? 'rtl' : 'ltr'
}

/** A language's name in that language. */
export function nameOf(tag: string): string {
  if (BUILT_IN_NAMES[tag]) return BUILT_IN_NAMES[tag]
  const name = new Intl.DisplayNames(tag, { type: 'language' }).of(tag) ?? tag
  return name.replace(/^./u, (first) => first.toLocaleUpperCase(tag))
}
