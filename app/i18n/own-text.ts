// A team's own words, which are in no message file.
import type { Text } from '~/base/config'
import { matchTag } from './tags'

/** Which of a text's languages a reader gets: theirs, or else the first. */
export function languageOfText(text: Text, language: string): string {
  if (typeof text === 'string') return language
  const tags = Object.keys(text)
  return matchTag(language, tags) ?? tags[0] ?? language
}

export function textIn(text: Text, language: string): string {
  return typeof text === 'string' ? text : (text[languageOfText(text, language)] ?? '')
}
