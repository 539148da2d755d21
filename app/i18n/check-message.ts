// Checks a message that an operator wrote against the English one.
import { parse, TYPE, type MessageFormatElement } from '@formatjs/icu-messageformat-parser'
import { messageOf } from '~/base/errors'
import { countTypos } from '~/base/typos'
import { builtInCatalogue, listKeys } from './catalogues'
import type { MessageKey } from './translator'

function* walk(elements: MessageFormatElement[]): Generator<MessageFormatElement> {
  for (const element of elements) {
    yield element
    if ('children' in element) yield* walk(element.children)
    if ('options' in element)
      for (const option of Object.values(element.options)) yield* walk(option.value)
  }
}

/** Each as it is written: `{email}`, `<link>` or `{count, plural}`. */
export function listPlaceholders(message: string): string[] {
  const written = [...walk(parse(message))].flatMap((element) => {
    if (element.type === TYPE.literal || element.type === TYPE.pound) return []
    if (element.type === TYPE.tag) return `<${element.value}>`
    if (element.type === TYPE.argument) return `{${element.value}}`
    return `{${element.value}, ${TYPE[element.type]}}`
  })
  return [...new Set(written)]
}

/** The key that a mistyped one probably stands for. */
export function suggestKey(typed: string): MessageKey | undefined {
  return listKeys(/./).find((known) => countTypos(typed.toLowerCase(), known.toLowerCase()) <= 2)
}

/** What is wrong with a message, if anything. It may leave placeholders out. */
export function findProblem(key: MessageKey, message: unknown): string | undefined {
  if (typeof message !== 'string' || !message.trim()) return 'it must be text, and not empty.'
  if (/(?!\n)\p{Cc}/u.test(message)) return 'it has a control character, such as a tab or NUL.'
  if (/(?<!')'[{<]\w/.test(message))
    return "an ' before { or < turns the placeholder into plain text. Write ’ instead."

  let used: string[]
  try {
    used = listPlaceholders(message)
  } catch (error) {
    return `it is not valid ICU MessageFormat (${messageOf(error)}). Check its braces and tags.`
  }
  const own = listPlaceholders(builtInCatalogue('en')[key])
  const offered = [...new Set([...own, '{app}'])]
  // A number can be written in any of these ways.
  const asArgument = (placeholder: string) =>
    placeholder.replace(/^\{count, (plural|number)\}$/, '{count}')
  const wrong = used.find((one) => !offered.map(asArgument).includes(asArgument(one)))
  if (wrong) return `it has no placeholder ${wrong}. It can use ${offered.join(', ')}.`
  if (own.includes('{sentence}') && !used.includes('{sentence}')) return 'it must keep {sentence}.'
  return undefined
}
