// `countersign users export`: writes what `users import` reads.
import { createWriteStream, openSync, rmSync } from 'node:fs'
import { pipeline } from 'node:stream/promises'
import { audit } from '~/accounts/admin/audit-log'
import { groupsOfEach } from '~/accounts/groups'
import { hasDisabledUsers, listUsers } from '~/accounts/users'
import type { FieldValue, FieldValues } from '~/base/config'
import { messageOf, OperatorError } from '~/base/errors'
import { counted } from '~/base/time'
import { fieldsOf } from '~/flows/fields/store'
import type { Services } from '~/flows/services'
import { asProperty, isConsent } from '~/input/fields/values'
import { escapeFormula } from '~/input/import/formula'
import { commandActor, withApp, type JsonOption } from '../shared'

export interface ExportOptions extends JsonOption {
  withHashes?: boolean
}

const PAGE = 500
const COLUMNS = [
  'email',
  'id',
  'name',
  'password_hash',
  'email_verified',
  'groups',
  'created_at',
  'disabled',
] as const

type Column = (typeof COLUMNS)[number]
type Cell = FieldValue | string[] | undefined
type Row = Record<Column, Cell> & { fields: FieldValues }

async function* pagesOfRows(app: Services): AsyncGenerator<Row[]> {
  for (let after: string | undefined = ''; after !== undefined;) {
    const from: string = after
    const users = await app.db.read((tx) => listUsers(tx, from, PAGE))
    const groups = await app.db.read((tx) =>
      groupsOfEach(
        tx,
        users.map(({ id }) => id),
      ),
    )
    yield users.map((user) => ({
      email: user.email,
      id: user.id,
      name: user.name,
      password_hash: user.passwordHash,
      email_verified: !user.unverifiedSince,
      groups: groups.get(user.id) ?? [],
      created_at: user.createdAt.toISOString(),
      disabled: !!user.disabledAt,
      fields: fieldsOf(app, user),
    }))
    after = users.at(-1)?.email
  }
}

function toCsvCell(value: Cell): string {
  const text = escapeFormula(isConsent(value) ? JSON.stringify(value) : String(value ?? ''))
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
    // Without that column, importing the file would let disabled accounts in again.
    const wanted = {
      password_hash: !!options.withHashes,
      disabled: await app.db.read(hasDisabledUsers),
    }
    const columns = COLUMNS.filter((name) => wanted[name as keyof typeof wanted] !== false)
    const header = [...columns, ...Object.keys(app.config.fields).map((name) => `fields.${name}`)]
    function toLine(row: Row): string {
      const ours = Object.fromEntries(columns.map((name) => [name, row[name]]))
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
      // The reader has had enough, as `head` does.
      if ((error as { code?: string }).code === 'EPIPE') return
      if (file) rmSync(file)
      throw new OperatorError(`The export failed: ${messageOf(error)}`)
    })
  })
  if (file) console.log(`Wrote ${counted(total, 'account')} to ${file}.`)
}
