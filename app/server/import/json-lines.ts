// A file with one JSON object on each line.
import { refuseOperator } from '~/base/outcome'
import { matchColumns, type Columns, type Values } from '~/input/import/columns'
import { splitRows, type FileRow } from './split'

/** No line of JSON has a NUL, so each is one cell. */
const WHOLE_LINES = { delimiter: '\0', quote: false, relax_column_count: true }

function parseObject(text: string): object | undefined {
  try {
    const value: unknown = JSON.parse(text)
    return typeof value === 'object' && value && !Array.isArray(value) ? value : undefined
  } catch {
    return undefined
  }
}

/** `{ fields: { company } }` becomes the column `fields.company`. */
function withFlatFields(object: { fields?: unknown }): object {
  if (typeof object.fields !== 'object' || !object.fields) return object
  const { fields, ...rest } = object
  const flat = Object.entries(fields).map(([name, value]) => [`fields.${name}`, value])
  return { ...rest, ...Object.fromEntries(flat) }
}

function toCell(value: unknown): string {
  if (typeof value === 'string') return value.trim()
  // JSON.parse has rounded it. In this form the row is rejected for that.
  if (typeof value === 'number' && value > Number.MAX_SAFE_INTEGER) return value.toExponential()
  return value === null ? '' : JSON.stringify(value)
}

export function readJsonLines(
  text: AsyncIterable<string>,
  onColumns: (columns: Columns) => void,
  userFields?: string[],
): AsyncGenerator<FileRow> {
  let last: { keys: string; columns: Columns } | undefined
  return splitRows(text, WHOLE_LINES, 1, (cells, line) => {
    // An array with one object on each line, as sqlite3 prints it, is read too.
    const json = cells
      .join('\0')
      .trim()
      .replace(/^\[|[,\]]$/g, '')
    if (!json) return undefined
    const whole = parseObject(json)
    if (!whole) return { line, ...refuseOperator('The line is not one whole JSON object.') }

    const object = withFlatFields(whole)
    const keys = Object.keys(object)
    if (keys.join() !== last?.keys) {
      last = { keys: keys.join(), columns: matchColumns(keys, userFields) }
      onColumns(last.columns)
    }
    const found: unknown[] = Object.values(object)
    const values: Values = {}
    for (const [field, position] of last.columns.positions) values[field] = toCell(found[position])
    return { ok: true, line, values }
  })
}
