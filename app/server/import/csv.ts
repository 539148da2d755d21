// A CSV file as a spreadsheet saves it: with any separator, and perhaps a title above its header.
import { parse } from 'csv-parse/sync'
import { OperatorError } from '~/base/errors'
import { refuseOperator } from '~/base/outcome'
import { matchColumns, type Columns, type Values } from '~/input/import/columns'
import { unescapeFormula } from '~/input/import/formula'
import { quote } from '~/input/import/row'
import { LENIENT, LINE_BREAK, splitRows, type FileRow } from './split'

const SEPARATORS = [',', ';', '\t', '|']
const HEADER_WITHIN_LINES = 50

export interface Header extends Columns {
  line: number
  delimiter: string
  cells: string[]
  /** How many characters come before the first row. */
  end: number
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { ...LENIENT, delimiter })[0] ?? []
  } catch {
    return []
  }
}

/** The line near the top that names the most known columns, `email` among them. */
export function findHeader(start: string, userFields?: string[]): Header {
  let best: Header | undefined
  const lines = [...start.matchAll(/([^\r\n]*)(?:\r\n|\r|\n|$)/g)].slice(0, HEADER_WITHIN_LINES)
  for (const [index, match] of lines.entries()) {
    for (const delimiter of SEPARATORS) {
      const cells = cellsOf(match[1] ?? '', delimiter)
      const columns = matchColumns(cells, userFields)
      const isBetter = columns.positions.size > (best?.positions.size ?? 0)
      if (!isBetter || !columns.positions.has('email') || cells.some((cell) => cell.includes('@')))
        continue
      best = { ...columns, line: index + 1, delimiter, cells, end: match.index + match[0].length }
    }
  }
  if (!best)
    throw new OperatorError(
      `None of the first ${HEADER_WITHIN_LINES} lines is a header with a column "email". Separate the columns with commas, semicolons, tabs or bars.`,
    )
  if (best.repeated)
    throw new OperatorError(
      `line ${best.line}: the column ${quote(best.repeated)} is there twice. Remove one.`,
    )
  return best
}

function readRow(header: Header, raw: string[], line: number): FileRow | undefined {
  const cells = raw.map((cell) => cell.trim())
  const isHeaderAgain = header.cells.every((cell, index) => cell.trim() === cells[index])
  if (isHeaderAgain || cells.every((cell) => !cell)) return undefined

  const laterLines = raw.flatMap((cell) => cell.split(LINE_BREAK).slice(1))
  if (laterLines.some((text) => text.includes('@') && text.includes(header.delimiter))) {
    const last = line + laterLines.length
    return {
      line,
      ...refuseOperator(
        `A quote is not closed until line ${last}, so no row up to there was read.`,
      ),
    }
  }
  // Empty cells after the last header are no columns: a cell that lands there was split in two.
  const width = header.cells.findLastIndex((cell) => cell.trim()) + 1
  if (cells.slice(width).some(Boolean)) {
    const advice =
      'Put quotes around a cell that holds the separator, as an Argon2 hash holds commas.'
    return {
      line,
      ...refuseOperator(`The row has more cells than the header's ${width}. ${advice}`),
    }
  }
  const values: Values = {}
  for (const [field, position] of header.positions)
    values[field] = unescapeFormula(cells[position] ?? '')
  return { ok: true, line, values }
}

async function* skipCharacters(text: AsyncIterable<string>, count: number): AsyncGenerator<string> {
  for await (const piece of text) {
    yield piece.slice(count)
    count = Math.max(0, count - piece.length)
  }
}

export function readCsv(text: AsyncIterable<string>, header: Header): AsyncGenerator<FileRow> {
  const options = { ...LENIENT, delimiter: header.delimiter }
  return splitRows(skipCharacters(text, header.end), options, header.line + 1, (cells, line) =>
    readRow(header, cells, line),
  )
}
