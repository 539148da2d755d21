// Finds the users in a JSON document of any size: an array of users, a wrapper that has such an
// array, or several of these one after another.
import { Assembler } from 'stream-json/core/assembler.js'
import { jsonParser, type Token } from 'stream-json/core/parser.js'
import { messageOf, OperatorError } from '~/base/errors'
import { SIZES } from '~/base/limits'

/** Limits what is in memory at once: one user, and the rest of its wrapper. */
const MOST_HELD = { characters: 30_000_000, tokens: 2_000_000 }
const TOO_LONG = 'An object has over 30 MB or a million values, apart from any list "users" in it.'
export const TOO_DEEP = `The JSON is nested more than ${SIZES.importDepth} levels deep.`

const PARSER_OPTIONS = {
  jsonStreaming: true,
  streamValues: false,
  // A user is up to three levels down: in a list, in a wrapper, in an array.
  maxDepth: SIZES.importDepth + 3,
  maxPackedLength: MOST_HELD.characters,
}

export interface JsonObject {
  value: Record<string, unknown>
  line: number
  /** How many characters it has, without indentation. */
  size: number
  /** A wrapper's list of users is empty in `value`. A listed object was in that list. */
  kind: 'wrapper' | 'listed' | 'alone'
}

interface OpenObject extends Pick<JsonObject, 'line' | 'kind'> {
  depth: number
  heldBefore: typeof MOST_HELD
  keyCount: number
  isInList?: boolean
}

/** Whether an array under this key is a list of users. A user's own `data` does not come first. */
export function isListKey(key: string, position: number): boolean {
  return /^(federated[ _-]?)?users$/i.test(key) || (position === 0 && /^data$/i.test(key))
}

/** Yields each object when it ends. Throws if the JSON is broken, since rows may then be missing. */
export async function* readJsonObjects(text: AsyncIterable<string>): AsyncGenerator<JsonObject> {
  const tokenize = jsonParser(PARSER_OPTIONS)
  const assembler = new Assembler<JsonObject['value']>()
  /** Holds the outermost object and, while its list is being read, the current user. */
  const open: OpenObject[] = []
  let line = 1
  let held = { characters: 0, tokens: 0 }

  function refuse(problem: string): never {
    throw new OperatorError(`line ${line}: ${problem} Nothing was imported.`)
  }

  function tokensOf(part: string): Token[] {
    try {
      const tokens = tokenize(part)
      return typeof tokens === 'symbol' ? [] : tokens.values
    } catch (error) {
      if (error instanceof RangeError) refuse(/maxDepth/.test(error.message) ? TOO_DEEP : TOO_LONG)
      refuse(`The JSON is not valid. ${messageOf(error)}.`)
    }
  }

  /** Takes the object out of the assembler, so that memory does not grow with the file. */
  function close(): JsonObject {
    const { kind, line, depth, heldBefore } = open.pop() as OpenObject
    const size = held.characters - heldBefore.characters
    const object = { kind, line, size, value: assembler.current ?? {} }
    assembler.dropToLevel(depth)
    held = heldBefore
    return object
  }

  /** Returns the user or wrapper that this token ends, if any. */
  function take(token: Token): JsonObject | undefined {
    const { depth, key } = assembler
    const object = open.at(-1)
    const level = object && depth - object.depth
    if (token.name === 'endObject' && level === 1) return close()
    if (token.name === 'startObject' && (!object || (object.isInList && level === 2))) {
      open.push({
        kind: object ? 'listed' : 'alone',
        line,
        depth,
        heldBefore: { ...held },
        keyCount: 0,
      })
    } else if (object && object.kind !== 'listed' && level === 1 && key !== null) {
      // The token starts the value of one of the outermost object's keys.
      const position = object.keyCount++
      object.isInList = token.name === 'startArray' && isListKey(key, position)
      if (object.isInList) object.kind = 'wrapper'
    }
    held.characters += 1 + ('value' in token ? String(token.value).length : 0)
    if (held.characters > MOST_HELD.characters || ++held.tokens > MOST_HELD.tokens) refuse(TOO_LONG)
    assembler.consume(token)
  }

  // The parser counts no lines, so it is given one at a time.
  for await (const piece of text)
    for (const part of piece.match(/[^\n]*\n|[^\n]+/g) ?? []) {
      for (const token of tokensOf(part)) {
        const object = take(token)
        if (object) yield object
      }
      if (part.endsWith('\n')) line++
    }
  if (!assembler.done) refuse('The file ends before its JSON does. It was probably cut off.')
}
