// Runs `countersign users export`, which writes what `users import` reads.
import { createWriteStream, openSync, rmSync } from 'node:fs'
import { pipeline } from 'node:stream/promises'
import { audit } from '~/accounts/admin/audit-log'
import { messageOf, OperatorError } from '~/base/errors'
import { counted } from '~/base/time'
import type { Services } from '~/flows/services'
import { asProperty } from '~/input/fields/values'
import { escapeFormula } from '../import/rows/formula'
import { commandActor, withApp, type JsonOption } from '../shared'
import { CREDENTIALS, pagesOfRows, USUAL_COLUMNS, type ExportRow } from './rows'

export interface ExportOptions extends JsonOption {
  withHashes?: boolean
}

/** Reads all accounts, to leave out the columns that none has a value for. */
async function chooseColumns(app: Services, withHashes?: boolean): Promise<string[]> {
  const isUsed = Object.fromEntries(USUAL_COLUMNS.map((column) => [column, true]))
  for await (const rows of pagesOfRows(app))
    for (const { cells } of rows) for (const column in cells) isUsed[column] ||= !!cells[column]

  return Object.keys(isUsed).filter(
    (column) => isUsed[column] && (withHashes || !CREDENTIALS.includes(column)),
  )
}

function toCsvCell(value: unknown): string {
  const isJson = [value].flat().some((item) => typeof item === 'object' && item)
  const text = escapeFormula(isJson ? JSON.stringify(value) : String((value as string) ?? ''))
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

function createFile(file: string): NodeJS.WritableStream {
  try {
    return createWriteStream(file, { fd: openSync(file, 'wx', 0o600) })
  } catch (error) {
    throw new OperatorError(
      (error as { code?: string }).code === 'EEXIST'
        ? `${file} exists, and an export overwrites nothing. Choose another name.`
        : `${file} cannot be written: ${messageOf(error)}`,
    )
  }
}

export async function exportUsers(file: string | undefined, options: ExportOptions): Promise<void> {
  const asJson = options.json || /\.(jsonl?|ndjson)$/i.test(file ?? '')
  let total = 0
  await withApp(async ({ app }) => {
    const columns = await chooseColumns(app, options.withHashes)
    const header = [...columns, ...Object.keys(app.config.fields).map((name) => `fields.${name}`)]
    function toLine(row: ExportRow): string {
      const ours = Object.fromEntries(columns.map((name) => [name, row.cells[name]]))
      if (asJson) return `${JSON.stringify({ ...ours, ...asProperty(row.fields) })}\n`
      return `${[...Object.values(ours), ...Object.values(row.fields)].map(toCsvCell).join()}\n`
    }

    async function* text(): AsyncGenerator<string> {
      // Excel reads a file as UTF-8 only if it starts with a byte-order mark.
      if (!asJson) yield `${file ? '\ufeff' : ''}${header.join()}\n`
      for await (const rows of pagesOfRows(app)) {
        total += rows.length
        yield rows.map(toLine).join('')
      }
    }

    const detail = `${options.withHashes ? 'with' : 'without'} password hashes`
    await app.db.write((tx) => audit(tx, commandActor(), 'users.export', undefined, detail))
    await pipeline(text, file ? createFile(file) : process.stdout).catch((error: unknown) => {
      // The program that reads the output has closed it, as `head` does.
      if ((error as { code?: string }).code === 'EPIPE') return
      if (file) rmSync(file)
      throw new OperatorError(`The export failed: ${messageOf(error)}`)
    })
  })
  if (file) console.log(`Wrote ${counted(total, 'account')} to ${file}.`)
}
