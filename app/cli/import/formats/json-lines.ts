// A file with one JSON object on each line. A line that is broken costs no other.
import { SIZES } from '~/base/limits'
import { isObject } from '~/base/objects'
import { refuseOperator } from '~/base/outcome'
import { matchColumns } from '../rows/columns'
import { isTooDeep, SourceRecord } from '../rows/record'
import { splitRows, type Place, type RawRow } from './split'

/** No line of JSON has a NUL, so each is one cell. */
const WHOLE_LINES = { delimiter: '\0', quote: false, relax_column_count: true }

/** Where an export has its list of users. `data` counts only as the first key, since a user may have one. */
export const LIST_OF_USERS = /(?:"(?:federated[ _-]?)?users"|^\{\s*"data")\s*:\s*\[/i

export const TOO_DEEP = `The JSON is nested more than ${SIZES.importDepth} levels deep.`

export function isJson(start: string, file: string): boolean {
  return (
    /^\s*(\{|\[\s*[[\]{])/.test(start) || (/\.(jsonl|ndjson)$/i.test(file) && /^\{/m.test(start))
  )
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text)
    return isObject(value) ? value : undefined
  } catch {
    return undefined
  }
}

/** An array with one object on each line, as sqlite3 prints it, is read too. */
function withoutArrayMarks(line: string): string {
  return line.trim().replace(/^\[|[,\]]$/g, '')
}

/** As opposed to one document, which has several users on a line or several lines for a user. */
export function isJsonLines(start: string): boolean {
  const first = withoutArrayMarks(/[^\s[].*/.exec(start)?.[0] ?? '')
  const object = parseObject(first)
  if (object && matchColumns(Object.keys(object)).positions.has('email')) return true
  if (LIST_OF_USERS.test(first) || first.endsWith('{')) return false
  // The first line may be the broken one.
  return !!object || (!/^\s*\[/.test(start) && /.[\r\n]+\{.*\}[ \t]*$/m.test(start))
}

/** `{ fields: { company } }` becomes the column `fields.company`. */
function withFlatFields(object: Record<string, unknown>): object {
  const key = Object.keys(object).find((name) => /^fields$/i.test(name))
  if (!key || !isObject(object[key])) return object
  const { [key]: fields, ...rest } = object
  const flat = Object.entries(fields as object).map(([name, value]) => [`fields.${name}`, value])
  return { ...rest, ...Object.fromEntries(flat) }
}

export function toRow(json: string, place: Place): RawRow {
  const object = parseObject(json)
  function refused(problem: string): RawRow {
    const mentions = /"([^"@]{1,64}@[^"]{1,255})"/.exec(json)?.[1]
    return { ...place, mentions, ...refuseOperator(problem) }
  }
  if (!object) return refused('It is not one whole JSON object.')
  if (isTooDeep(object)) return refused(TOO_DEEP)
  const found = SourceRecord.of(withFlatFields(object))
  if (found.columns.length <= SIZES.importColumns) return { ...place, ok: true, found }
  return refused(`It has ${found.columns.length} keys, and the limit is ${SIZES.importColumns}.`)
}

export function readJsonLines(text: AsyncIterable<string>): AsyncGenerator<RawRow> {
  return splitRows(text, WHOLE_LINES, 1, (cells, line) => {
    const json = withoutArrayMarks(cells.join('\0'))
    return json ? toRow(json, { line }) : undefined
  })
}
