// `tx.$direct` sends SQL straight to the driver adapter. Prisma's client would spend more CPU on a
// simple query than the database does, even on a raw one.
import {
  ColumnTypeEnum as Type,
  type ArgType,
  type SqlQuery,
  type SqlQueryable,
  type SqlResultSet,
} from '@prisma/driver-adapter-utils'
import type { Sql } from './sql'

export interface SqlRunner {
  query<Row>(statement: Sql): Promise<Row[]>
  /** Returns the number of rows that it changed. */
  execute(statement: Sql): Promise<number>
}

/** This type makes an adapter go by the JavaScript type of the value. */
const ANY_TYPE: ArgType = { scalarType: 'unknown', arity: 'scalar' }

const DECODERS: Partial<Record<number, (cell: string | number) => unknown>> = {
  [Type.DateTime]: (cell) => new Date(cell),
  [Type.Boolean]: Boolean,
  [Type.Int64]: BigInt,
}

const emptyRows = new WeakMap<string[], Record<string, unknown>>()

/**
 * Returns a row of nulls to copy, which is much faster than adding twenty keys to an object. A
 * prepared statement reuses its array of names, so that array is the key.
 */
function emptyRowFor(columnNames: string[]): Record<string, unknown> {
  const row =
    emptyRows.get(columnNames) ?? Object.fromEntries(columnNames.map((name) => [name, null]))
  emptyRows.set(columnNames, row)
  return row
}

/** Gives the values the types that Prisma's models have. */
function toRows<Row>({ columnNames, columnTypes, rows }: SqlResultSet): Row[] {
  if (rows.length === 0) return []
  const emptyRow = emptyRowFor(columnNames)
  return rows.map((cells) => {
    const row = { ...emptyRow }
    columnNames.forEach((name, column) => {
      const cell = cells[column]
      if (cell === null) return
      const decode = DECODERS[columnTypes[column] ?? Type.Text]
      row[name] = decode ? decode(cell as string | number) : cell
    })
    return row as Row
  })
}

export function toQuery(sql: string, args: unknown[] = []): SqlQuery {
  return { sql, args, argTypes: args.map(() => ANY_TYPE) }
}

/** Tells whether a query is direct SQL with parameters, and so not one of Prisma's own. */
export function isDirect({ argTypes }: SqlQuery): boolean {
  return argTypes[0] === ANY_TYPE
}

/** `textOf` writes a statement with the engine's placeholders. An undefined value is sent as NULL. */
export function createSqlRunner(
  adapter: Pick<SqlQueryable, 'queryRaw' | 'executeRaw'>,
  textOf: (statement: Sql) => string,
): SqlRunner {
  function queryFor(statement: Sql): SqlQuery {
    const values = statement.values.map((value) => value ?? null)
    return toQuery(textOf(statement), values)
  }
  return {
    query: async (statement) => toRows(await adapter.queryRaw(queryFor(statement))),
    execute: (statement) => adapter.executeRaw(queryFor(statement)),
  }
}
