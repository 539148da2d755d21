// Opens a file of users. It is streamed, and may be read more than once.
import { accessSync, constants, statSync } from 'node:fs'
import { messageOf, OperatorError } from '~/base/errors'
import type { Columns } from '~/input/import/columns'
import { orderShownBy, type DateOrder } from '~/input/import/date'
import { quote } from '~/input/import/row'
import { findHeader, readCsv } from './csv'
import { detectEncoding, readText } from './encoding'
import { readJsonLines } from './json-lines'
import type { FileRow } from './split'

const MOST_COLUMNS_NOTED = 30

export interface UsersFile {
  size: number
  rows(onRead?: (bytes: number) => void): AsyncIterable<FileRow>
  /** Whether the day or the month comes first, if its dates show one order and not the other. */
  findDateOrder(): Promise<DateOrder | undefined>
}

function sizeOf(file: string): number {
  try {
    accessSync(file, constants.R_OK)
  } catch (error) {
    throw new OperatorError(`${file} cannot be read: ${messageOf(error)}`)
  }
  const stats = statSync(file)
  if (!stats.isFile())
    throw new OperatorError(
      `${file} is not a file. It is read more than once, so a pipe will not do.`,
    )
  return stats.size
}

async function readStart(file: string, encoding: string): Promise<string> {
  for await (const piece of readText(file, encoding)) return piece
  return ''
}

/** `note` is told what was assumed or left out. */
export async function openUsersFile(
  file: string,
  givenEncoding: string | undefined,
  note: (text: string) => void,
  userFields?: string[],
): Promise<UsersFile> {
  const size = sizeOf(file)
  const encoding = givenEncoding ?? (await detectEncoding(file, note))
  const start = await readStart(file, encoding)
  if (!start.trim()) throw new OperatorError(`${file} is empty.`)
  if (/^\s*(\[\s*)?\{\s*\n|^\s*\[\s*\{.*\}\s*,[ \t]*\{/.test(start))
    throw new OperatorError(
      `${file} is one JSON document, not one object on each line. "jq -c '.[]'" turns an array into lines.`,
    )

  const noted = new Set<string>()
  function noteIgnored({ ignored }: Columns): void {
    const fresh = ignored.filter((name) => !noted.has(name) && noted.size < MOST_COLUMNS_NOTED)
    for (const name of fresh) noted.add(name)
    if (fresh.length > 0) note(`Columns that are not imported: ${fresh.map(quote).join(', ')}.`)
  }
  const isJson =
    /^\s*(\[\s*)?\{/.test(start) || (/\.(jsonl|ndjson)$/i.test(file) && /^\{/m.test(start))
  const header = isJson ? undefined : findHeader(start, userFields)
  if (header) noteIgnored(header)

  const rows: UsersFile['rows'] = (onRead) => {
    const text = readText(file, encoding, onRead)
    return header ? readCsv(text, header) : readJsonLines(text, noteIgnored, userFields)
  }
  async function readDateOrder(): Promise<DateOrder | undefined> {
    const orders = new Set<DateOrder>()
    for await (const row of rows()) {
      const order = row.ok && orderShownBy(row.values.created_at ?? '')
      if (order) orders.add(order)
    }
    return orders.size === 1 ? [...orders][0] : undefined
  }
  let dateOrder: Promise<DateOrder | undefined> | undefined
  return { size, rows, findDateOrder: () => (dateOrder ??= readDateOrder()) }
}
