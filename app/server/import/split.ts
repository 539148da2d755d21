// Splitting text into rows of cells, each with the line that it starts on.
import { finished } from 'node:stream/promises'
import { CsvError, parse, type Options } from 'csv-parse'
import { SIZES } from '~/base/limits'
import { refuseOperator, type Refusal } from '~/base/outcome'
import type { Values } from '~/input/import/columns'

/** A row of the file, or why it could not be read. */
export type FileRow = { line: number } & ({ ok: true; values: Values } | Refusal)

export const LINE_BREAK = /\r\n|\r|\n/

export const LENIENT: Options = { relax_quotes: true, relax_column_count: true, ltrim: true }

/** Passes each row through `read`, which may drop it. After a row that has no end, it stops. */
export async function* splitRows(
  text: AsyncIterable<string>,
  options: Options,
  firstLine: number,
  read: (cells: string[], line: number) => FileRow | undefined,
): AsyncGenerator<FileRow> {
  const rows: FileRow[] = []
  let line = firstLine
  // Taken here and not from the stream, which drops the rows before an error.
  function take(cells: string[]): undefined {
    const row = read(cells, line++)
    if (row) rows.push(row)
    for (const cell of cells) if (LINE_BREAK.test(cell)) line += cell.split(LINE_BREAK).length - 1
  }
  const parser = parse({
    ...options,
    record_delimiter: ['\r\n', '\n', '\r'],
    max_record_size: SIZES.importRowKB * 1024,
    on_record: take,
  })
  const ended = finished(parser.resume()).catch((error: Error) => error)
  for await (const piece of text) {
    if (await new Promise((resolve) => parser.write(piece, resolve))) break
    yield* rows.splice(0)
  }
  parser.end()
  const error = await ended
  yield* rows
  if (!error) return
  if (!(error instanceof CsvError)) throw error
  const cause =
    error.code === 'CSV_MAX_RECORD_SIZE'
      ? `The row is longer than ${SIZES.importRowKB} kB, perhaps because a quote is never closed.`
      : 'A quote is opened and never closed.'
  yield { line, ...refuseOperator(`${cause} The rest of the file was not read.`) }
}
