// Reads the rows of a JSON file: one object on each line, or a document.
import { OperatorError } from '~/base/errors'
import { SIZES } from '~/base/limits'
import { isObject } from '~/base/objects'
import { refuseOperator } from '~/base/outcome'
import { quote } from '../rows/cells'
import { isTooDeep, SourceRecord } from '../rows/record'
import { isListKey, readJsonObjects, TOO_DEEP, type JsonObject } from './json-document'
import { ROW_LIMIT, splitRows, type Place, type RawRow } from './split'

/** Text has no NUL, so each line is one cell. */
const WHOLE_LINES = { delimiter: '\0', quote: false }
/** An object starts on the second line, where a document could have no value. */
const BROKEN_FIRST_LINE = /^\{.*[^\s[,:]\r?\n\{/

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text)
    return isObject(value) ? value : undefined
  } catch {
    return undefined
  }
}

/** Turns `{ fields: { company } }` into the column `fields.company`. */
function withFlatFields(object: Record<string, unknown>): object {
  const key = Object.keys(object).find((name) => /^fields$/i.test(name))
  if (!key || !isObject(object[key])) return object
  const { [key]: fields, ...rest } = object
  const flat = Object.entries(fields as object).map(([name, value]) => [`fields.${name}`, value])
  return { ...rest, ...Object.fromEntries(flat) }
}

function toRow(object: Record<string, unknown>, size: number, place: Place): RawRow {
  function rejected(problem: string): RawRow {
    const texts = Object.values(object).filter((value) => typeof value === 'string')
    const likelyEmail = texts.find((text) => text.includes('@'))
    return { ...place, likelyEmail, ...refuseOperator(problem) }
  }
  if (size > ROW_LIMIT)
    return rejected(`The object is longer than ${SIZES.importRowKB} kB, and has no list "users".`)
  if (isTooDeep(object)) return rejected(TOO_DEEP)
  const record = SourceRecord.of(withFlatFields(object))
  if (record.columns.length <= SIZES.importColumns) return { ...place, ok: true, record }
  return rejected(`It has ${record.columns.length} keys, and the limit is ${SIZES.importColumns}.`)
}

/** A broken line is rejected, and the other lines are still read. */
function readLines(text: AsyncIterable<string>): AsyncGenerator<RawRow> {
  return splitRows(text, WHOLE_LINES, 1, ([json = ''], line) => {
    if (!json.trim()) return undefined
    const object = parseObject(json.trim())
    if (object) return toRow(object, json.length, { line })
    const likelyEmail = /"([^"@]{1,64}@[^"]{1,255})"/.exec(json)?.[1]
    return { line, likelyEmail, ...refuseOperator('It is not one whole JSON object.') }
  })
}

async function* readDocument(text: AsyncIterable<string>): AsyncGenerator<RawRow> {
  let count = 0
  let lastLine = 0
  let lastKind: JsonObject['kind'] | undefined
  let firstRealm: string | undefined
  for await (const { kind, value, size, line } of readJsonObjects(text)) {
    const wrapper = kind === 'wrapper' ? SourceRecord.of(value) : undefined
    // An object with an address, and with no objects in its list, is a user and not a wrapper.
    if (!wrapper || (wrapper.text('email') && lastKind !== 'listed')) {
      count++
      yield toRow(value, size, { line, recordNumber: line === lastLine ? count : undefined })
      lastLine = line
    }
    lastKind = kind
    // Keycloak can write all realms to one file, and its own administrators are in one of them.
    const realm = wrapper?.text('realm')
    firstRealm ??= realm
    if (firstRealm && realm && realm !== firstRealm)
      throw new OperatorError(
        `The file has the realms ${quote(firstRealm)} and ${quote(realm)}. Export only one, with --realm.`,
      )
  }
}

/** Reads line by line if the first line of `start` is one whole user, or a broken one. */
export function readJson(text: AsyncIterable<string>, start: string): AsyncGenerator<RawRow> {
  const first = parseObject(/\S[^\r\n]*/.exec(start)?.[0] ?? '')
  const hasLines = first ? !Object.keys(first).some(isListKey) : BROKEN_FIRST_LINE.test(start)
  return hasLines ? readLines(text) : readDocument(text)
}
