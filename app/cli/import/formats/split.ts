// Splits text into rows of cells, and notes the line that each starts on.
import { finished } from 'node:stream/promises'
import { CsvError, parse, type Options } from 'csv-parse'
import { SIZES } from '~/base/limits'
import { refuseOperator, type Refusal } from '~/base/outcome'
import type { SourceRecord } from '../rows/record'

export interface Place {
  line: number
  /** Counts the file's records. It is set only if an earlier record is on the same line. */
  recordNumber?: number
}

/** Holds a record of the file, or the reason why it could not be read. */
export type RawRow = Place & ({ ok: true; record: SourceRecord } | Unread)

/** `likelyEmail` is the first text in the row that looks like an address. */
type Unread = Refusal & { likelyEmail?: string }

export const ROW_LIMIT = SIZES.importRowKB * 1024

export const LINE_BREAK = /\r\n|\r|\n/

export const LENIENT: Options = { relax_quotes: true, relax_column_count: true, ltrim: true }

/** Passes each row through `read`, which may drop it. Stops at a row that is too long or never ends. */
export async function* splitRows(
  text: AsyncIterable<string>,
  options: Options,
  firstLine: number,
  read: (cells: string[], line: number) => RawRow | undefined,
): AsyncGenerator<RawRow> {
  const rows: RawRow[] = []
  let line = firstLine
  /** Counts characters, since the parser's own limit leaves out the separators. */
  let sinceLastRow = 0
  // Collects the rows here, because the stream drops those that it still holds when an error occurs.
  function take(cells: string[]): undefined {
    sinceLastRow = 0
    const row = read(cells, line++)
    if (row) rows.push(row)
    for (const cell of cells) if (LINE_BREAK.test(cell)) line += cell.split(LINE_BREAK).length - 1
  }
  const parser = parse({
    ...options,
    record_delimiter: ['\r\n', '\n', '\r'],
    max_record_size: ROW_LIMIT,
    on_record: take,
  })
  const ended = finished(parser.resume()).catch((error: Error) => error)
  for await (const piece of text) {
    sinceLastRow += piece.length
    if (await new Promise((resolve) => parser.write(piece, resolve))) break
    yield* rows.splice(0)
    if (sinceLastRow > ROW_LIMIT) break
  }
  const isTooLong = sinceLastRow > ROW_LIMIT
  if (isTooLong) parser.destroy()
  else parser.end()
  const error = await ended
  yield* rows
  if (!error) return
  if (!isTooLong && !(error instanceof CsvError)) throw error
  const cause =
    isTooLong || (error as CsvError).code === 'CSV_MAX_RECORD_SIZE'
      ? `The row is longer than ${SIZES.importRowKB} kB, perhaps because a quote is never closed.`
      : 'A quote is opened and never closed.'
  yield { line, ...refuseOperator(`${cause} The rest of the file was not read.`) }
}
