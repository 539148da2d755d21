// Opens a file of users. It is streamed, and may be read more than once.
import { accessSync, constants, statSync, type Stats } from 'node:fs'
import { OperatorError, orExplain } from '~/base/errors'
import { parseAddress } from '~/input/address'
import { createReader, type ReaderOptions } from './rows/reader'
import type { SourceRecord } from './rows/record'
import { SOURCES, toSample } from './sources'
import type { Source } from './sources/source'
import { findHeader, readCsv } from './formats/csv'
import { readText } from './formats/text'
import { readJson } from './formats/json'
import { readRealm } from './formats/realm'
import { ROW_LIMIT, type RawRow } from './formats/split'
import { survey, type Answers, type FileRow, type Findings } from './survey/survey'

const SAMPLE_SIZE = 200
/** The title above a CSV header may start with a bracket too, as in "[Draft] Users". */
const STARTS_AS_JSON = /^\s*(\{|\[\s*[[\]{])/

export interface UsersFile extends Findings {
  size: number
  /** It is undefined for a file that no known system writes. */
  source?: Source
  caveats: string[]
  rows(onRead?: (bytes: number) => void): AsyncIterable<FileRow>
}

export type FileOptions = Pick<ReaderOptions, 'hashConfig' | 'ignoredColumns' | 'unverified'> &
  Answers

function statsOf(file: string): Stats {
  orExplain(`${file} cannot be read`, () => accessSync(file, constants.R_OK))
  const stats = statSync(file)
  if (!stats.isFile())
    throw new OperatorError(
      `${file} is not a file. It is read more than once, so a pipe will not do.`,
    )
  return stats
}

/** Reads enough of the text to hold the longest row. */
async function readStart(text: AsyncIterable<string>): Promise<string> {
  let start = ''
  for await (const piece of text) if ((start += piece).length > 2 * ROW_LIMIT) break
  return start
}

async function readSample(rows: AsyncIterable<RawRow>): Promise<SourceRecord[]> {
  const records: SourceRecord[] = []
  for await (const row of rows) if (row.ok && records.push(row.record) === SAMPLE_SIZE) break
  return records
}

function likelyEmailOf(row: RawRow): string | undefined {
  return row.ok ? row.record.text('email') : row.likelyEmail
}

/**
 * Surveys the file, so that any question is asked before a row is imported. `note` is told which
 * columns are left out.
 */
export async function openUsersFile(
  file: string,
  encoding: string | undefined,
  note: (text: string) => void,
  userFields?: string[],
  options: FileOptions = {},
): Promise<UsersFile> {
  const { size, mtime: writtenAt } = statsOf(file)
  const start = await readStart(readText(file, encoding))
  if (!start.trim()) throw new OperatorError(`${file} is empty.`)

  const header = STARTS_AS_JSON.test(start) ? undefined : findHeader(start, userFields)
  function rawRows(onRead?: (bytes: number) => void): AsyncIterable<RawRow> {
    const text = readText(file, encoding, onRead)
    return header ? readCsv(text, header) : readJson(text, start)
  }

  const sample = toSample(await readSample(rawRows()), !!header)
  const source = SOURCES.find((one) => one.recognises(sample))
  const realm = source?.readsRealm ? await readRealm(file, encoding) : undefined
  const readerOptions = { ...options, writtenAt, realm, userFields, isCsv: !!header }
  const read = createReader(source, readerOptions)
  async function* rows(onRead?: (bytes: number) => void): AsyncGenerator<FileRow> {
    for await (const row of rawRows(onRead)) {
      const reading = row.ok ? read(row.record) : row
      const typed = 'values' in reading ? reading.values.email : likelyEmailOf(row)
      const address = parseAddress(typed ?? '')
      yield Object.assign(row, reading, {
        email: address.ok ? address.value : undefined,
      }) as FileRow
    }
  }

  const findings = await survey(rows(), options, note)
  const caveats = source?.caveats?.(sample, readerOptions).filter((text) => text !== false) ?? []
  return { ...findings, size, source, caveats, rows }
}
