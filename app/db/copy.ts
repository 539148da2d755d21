// Copies SQLite to PostgreSQL. It asks SQLite which tables there are, so an app's own come along.
import { messageOf, OperatorError } from '~/base/errors'
import type { Database, Tx } from './database'
import { Prisma } from './generated/sqlite/client'
import { list, name, quote, sql } from './sql'
import { clientName } from './tx'

const MAX_ROWS = 1000
/** PostgreSQL takes at most 32,767 parameters in one statement. */
const MAX_PARAMETERS = 30_000

/** Lists the models as the Prisma client names them. Counts are reported in this order. */
export const tables: string[] = Object.values(Prisma.ModelName).map(clientName)

type Progress = (table: string, done: number, total: number) => void

/** Lists the tables, each after those that it refers to. */
async function listTables(from: Tx): Promise<string[]> {
  const links = await from.$queryRaw<{ child: string; parent: string | null }[]>`
    SELECT t.name AS child, k."table" AS parent FROM sqlite_master t LEFT JOIN pragma_foreign_key_list(t.name) k
    WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*' AND t.name <> '_prisma_migrations'`
  const seen = new Set<string>()
  const ordered: string[] = []
  function add(table: string): void {
    if (seen.has(table)) return
    seen.add(table)
    for (const { child, parent } of links) if (child === table && parent) add(parent)
    ordered.push(table)
  }
  for (const { child } of links) add(child)
  return ordered
}

async function countRows(tx: Tx, table: string): Promise<number> {
  const [row] = await tx.$queryRaw<{ n: bigint }[]>`SELECT count(*) AS n FROM ${name(table)}`
  return Number(row?.n)
}

/** Advances the table's sequences past the copied ids. */
async function advanceSequences(to: Tx, table: string): Promise<void> {
  const serials = await to.$queryRaw<{ column: string }[]>`
    SELECT attname::text AS "column" FROM pg_attribute
    WHERE attrelid = to_regclass(${quote(table)}) AND attnum > 0 AND NOT attisdropped
      AND pg_get_serial_sequence(${quote(table)}, attname) IS NOT NULL`
  for (const { column } of serials) {
    await to.$queryRaw`
      SELECT setval(pg_get_serial_sequence(${quote(table)}, ${column}), greatest(max(${name(column)}), 1))
      FROM ${name(table)}`
  }
}

async function copyTable(from: Tx, to: Tx, table: string, progress: Progress): Promise<number> {
  const columns = await from.$queryRaw<{ column: string; type: string }[]>`
    SELECT name AS "column", type FROM pragma_table_info(${table})`
  const names = list(columns.map(({ column }) => name(column)))
  // JSON and decimals are read as text, so that they arrive exactly as they are stored.
  const values = list(
    columns.map(({ column, type }) =>
      /JSON|DECIMAL/i.test(type)
        ? sql`CAST(${name(column)} AS TEXT) AS ${name(column)}`
        : name(column),
    ),
  )
  const batch = Math.min(MAX_ROWS, Math.floor(MAX_PARAMETERS / columns.length))
  const total = await countRows(from, table)

  let done = 0
  let after = -(2n ** 63n)
  while (done < total) {
    const rows = await from.$queryRaw<Record<string, unknown>[]>`
      SELECT CAST(rowid AS TEXT) AS "row number", ${values} FROM ${name(table)}
      WHERE rowid > CAST(${String(after)} AS INTEGER) ORDER BY rowid LIMIT ${batch}`
    const tuples = rows.map((row) => sql`(${list(columns.map(({ column }) => row[column]))})`)
    await to.$executeRaw`INSERT INTO ${name(table)} (${names}) VALUES ${list(tuples)}`
    after = BigInt(String(rows.at(-1)?.['row number']))
    progress(clientName(table), (done += rows.length), total)
  }

  await advanceSequences(to, table)
  const copied = await countRows(to, table)
  if (copied !== total) throw new Error(`${copied} of its ${total} rows arrived`)
  return total
}

async function checkTarget(to: Tx, table: string): Promise<void> {
  const [found] = await to.$queryRaw<
    { name: string | null }[]
  >`SELECT to_regclass(${quote(table)})::text AS name`
  if (!found?.name)
    throw new OperatorError(
      `The target has no table ${table}. Add its migration to prisma/postgresql/migrations.`,
    )
  if (await countRows(to, table))
    throw new OperatorError(
      `The target already has ${clientName(table)} rows. Give an empty database.`,
    )
}

/**
 * Copies every row into an empty database, all or nothing, and returns the checked counts.
 * The source's write lock is held throughout, so the copy is of one moment.
 */
export function copyDatabase(
  source: Database,
  target: Database,
  progress: Progress,
): Promise<Record<string, number>> {
  return source.write((from) =>
    target.write(async (to) => {
      const found = await listTables(from)
      const known = tables.filter((table) => found.map(clientName).includes(table))
      const counts = Object.fromEntries(known.map((table) => [table, 0]))
      // A server that was only tried on the target has left its key and its record, and no data.
      await to.sealingKey.deleteMany()
      await to.hostRecord.deleteMany()
      for (const table of found) await checkTarget(to, table)
      for (const table of found) {
        counts[clientName(table)] = await copyTable(from, to, table, progress).catch(
          (error: unknown) => {
            throw new OperatorError(
              `${table} could not be copied, so nothing was: ${messageOf(error).trim()}`,
            )
          },
        )
      }
      return counts
    }),
  )
}
