// The operator's own messages: one JSON file for each language.
import { basename } from 'node:path'
import { messageOf, OperatorError } from '~/base/errors'
import { isObject } from '~/base/objects'
import { isMessageKey } from '~/i18n/catalogues'
import { findProblem, suggestKey } from '~/i18n/check-message'
import type { Overrides } from '~/i18n/languages'
import { parseTag } from '~/i18n/tags'
import { readTextFile } from '../text-file'

/** `{ "title": { "signIn": … } }` is read as `{ "title.signIn": … }`. */
function flatten(messages: object, prefix = ''): [key: string, message: unknown][] {
  return Object.entries(messages).flatMap(([name, value]) =>
    isObject(value) ? flatten(value, `${prefix}${name}.`) : [[prefix + name, value]],
  )
}

function readEntries(file: string): [key: string, message: unknown][] {
  const text = readTextFile(file)
  try {
    const messages: unknown = JSON.parse(text)
    if (isObject(messages)) return flatten(messages)
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1]
    const line = position ? `, line ${text.slice(0, +position).split('\n').length}` : ''
    throw new OperatorError(`${file}${line} is not valid JSON: ${messageOf(error)}`)
  }
  throw new OperatorError(`${file} must hold an object, such as { "title.signIn": "Log in" }.`)
}

function describeUnknown(file: string, key: string): string {
  const meant = suggestKey(key)
  const hint = meant ? ` Did you mean "${meant}"?` : ''
  return `THEME_DIR: ${basename(file)} has "${key}", but there is no such message.${hint}`
}

/** Reports every wrong message at once. An unknown key is only a warning, since a release may retire one. */
export function readOverrides(files: string[]): { overrides: Overrides; warnings: string[] } {
  const overrides: Overrides = {}
  const problems: string[] = []
  const warnings: string[] = []
  for (const file of files.filter((path) => /\.json$/i.test(path))) {
    const language = parseTag(basename(file).slice(0, -'.json'.length))
    if (!language || overrides[language]) {
      problems.push(
        `${file}: name it for a language, as in fr.json or pt-BR.json, one file for each.`,
      )
      continue
    }
    const entries = readEntries(file)
    for (const [key, message] of entries) {
      if (!isMessageKey(key)) warnings.push(describeUnknown(file, key))
      const problem = isMessageKey(key) && findProblem(key, message)
      if (problem) problems.push(`${file}, "${key}": ${problem}`)
    }
    overrides[language] = Object.fromEntries(entries.filter(([key]) => isMessageKey(key)))
  }
  if (problems.length === 0) return { overrides, warnings }
  throw new OperatorError(['These messages in THEME_DIR are not valid:', ...problems].join('\n  '))
}
