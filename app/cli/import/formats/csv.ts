// Reads CSV as a spreadsheet saves it: with any separator, and perhaps a title above its header.
import { parse } from 'csv-parse/sync'
import { OperatorError } from '~/base/errors'
import { SIZES } from '~/base/limits'
import { refuseOperator } from '~/base/outcome'
import { quote } from '../rows/cells'
import { matchColumns, type Columns } from '../rows/columns'
import { SourceRecord } from '../rows/record'
import { SOURCES } from '../sources'
import { LENIENT, LINE_BREAK, ROW_LIMIT, splitRows, type RawRow } from './split'

const SEPARATORS = [',', ';', '\t', '|']
const HEADER_WITHIN_LINES = 50

export interface Header {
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

/** Finds the columns of a source that writes no header, such as Firebase. */
function findImpliedHeader(firstLine: string): Header | undefined {
  const row = cellsOf(firstLine, ',')
  const cells = SOURCES.map((source) => source.headerFor?.(row)).find(Boolean)
  return cells && { line: 0, delimiter: ',', cells, end: 0 }
}

/** Finds the line near the top that names the most known columns, `email` among them. */
export function findHeader(start: string, userFields?: string[]): Header {
  const lines = [...start.matchAll(/([^\r\n]*)(?:\r\n|\r|\n|$)/g)].slice(0, HEADER_WITHIN_LINES)
  let best: (Header & Columns) | undefined
  let problem: string | undefined
  for (const [index, match] of lines.entries()) {
    const line = index + 1
    const text = match[1] ?? ''
    if (text.length > ROW_LIMIT) {
      problem ??= `line ${line} is longer than ${SIZES.importRowKB} kB, and no header comes before it.`
      break
    }
    for (const delimiter of SEPARATORS) {
      const all = cellsOf(text, delimiter).map((cell) => cell.trim())
      // Drops empty cells after the last header, so that a row with a split cell shows as too wide.
      const width = all.findLastIndex(Boolean) + 1
      const cells = all.slice(0, width)
      if (width > SIZES.importColumns)
        problem ??= `line ${line} has ${width} columns, and the limit is ${SIZES.importColumns}.`
      if (width > SIZES.importColumns || cells.some((cell) => cell.includes('@'))) continue
      const columns = matchColumns(cells, userFields)
      if (!columns.positions.has('email') || columns.positions.size <= (best?.positions.size ?? 0))
        continue
      best = { ...columns, line, delimiter, cells, end: match.index + match[0].length }
    }
  }
  if (best?.repeated)
    throw new OperatorError(
      `line ${best.line}: the column ${quote(best.repeated)} is there twice. Remove one.`,
    )
  const header = best ?? (problem ? undefined : findImpliedHeader(lines[0]?.[1] ?? ''))
  if (header) return header
  throw new OperatorError(
    problem ??
      `None of the first ${HEADER_WITHIN_LINES} lines is a header with a column "email". Separate the columns with commas, semicolons, tabs or bars. If the file is JSON, remove what comes before its first bracket.`,
  )
}

function readRow(header: Header, raw: string[], line: number): RawRow | undefined {
  const cells = raw.map((cell) => cell.trim())
  const isHeaderAgain = header.cells.every((cell, index) => cell === cells[index])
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
  const width = header.cells.length
  if (cells.slice(width).some(Boolean)) {
    const advice =
      'Put quotes around a cell that holds the separator, as an Argon2 hash holds commas.'
    return {
      line,
      likelyEmail: cells.find((cell) => cell.includes('@')),
      ...refuseOperator(`The row has more cells than the header's ${width}. ${advice}`),
    }
  }
  const filled = header.cells.map((_, position) => cells[position] ?? '')
  return { ok: true, line, record: new SourceRecord(header.cells, filled) }
}

async function* skipCharacters(text: AsyncIterable<string>, count: number): AsyncGenerator<string> {
  for await (const piece of text) {
    yield piece.slice(count)
    count = Math.max(0, count - piece.length)
  }
}

export function readCsv(text: AsyncIterable<string>, header: Header): AsyncGenerator<RawRow> {
  const options = { ...LENIENT, delimiter: header.delimiter }
  return splitRows(skipCharacters(text, header.end), options, header.line + 1, (cells, line) =>
    readRow(header, cells, line),
  )
}
