// This is a Prisma driver adapter for a connection that we have opened. Unlike Prisma's own, it
// reuses prepared statements, and leaves BEGIN and COMMIT to the gate.
import {
  DriverAdapterError,
  type ColumnType,
  type MappedError,
  type SqlDriverAdapterFactory,
  type SqlQuery,
  type SqlQueryable,
  type SqlResultSet,
} from '@prisma/driver-adapter-utils'
import Sqlite from 'better-sqlite3'
import { memoize } from '~/base/memoize'
import { findDeclaredType, fromCell, inferType, toParameter } from './values'

const MAX_CACHED_STATEMENTS = 500
const ADAPTER = { provider: 'sqlite', adapterName: 'countersign-sqlite' } as const

interface Prepared {
  statement: Sqlite.Statement<unknown[], unknown[]>
  columnNames: string[]
  declaredTypes: (ColumnType | undefined)[]
}

function describeColumns(statement: Prepared['statement']): Prepared {
  const columns = statement.reader ? statement.raw().safeIntegers().columns() : []
  return {
    statement,
    columnNames: columns.map(({ name }) => name),
    declaredTypes: columns.map(({ type }) => findDeclaredType(type)),
  }
}

function query(prepared: Prepared, parameters: unknown[]): SqlResultSet {
  const { statement, columnNames, declaredTypes } = prepared
  if (!statement.reader) statement.run(parameters)
  const rows = statement.reader ? statement.all(parameters) : []
  const columnTypes = declaredTypes.map((type, column) => type ?? inferType(rows, column))
  return {
    columnNames,
    columnTypes,
    rows: rows.map((row) => columnTypes.map((type, column) => fromCell(row[column], type))),
  }
}

/** Finds the kind of an error, from which Prisma derives its documented codes, such as P2002. */
function classify(code: string, message: string): MappedError {
  const subject = message.slice(message.lastIndexOf(': ') + 2)
  const constraint = { fields: subject.split(', ').map((name) => name.replace(/.*\./, '')) }
  if (/_(UNIQUE|PRIMARYKEY)$/.test(code)) return { kind: 'UniqueConstraintViolation', constraint }
  if (code.endsWith('_NOTNULL')) return { kind: 'NullConstraintViolation', constraint }
  if (/_(FOREIGNKEY|TRIGGER)$/.test(code))
    return { kind: 'ForeignKeyConstraintViolation', constraint: { foreignKey: {} } }
  if (message.startsWith('no such table')) return { kind: 'TableDoesNotExist', table: subject }
  const column = /(?:^no such column:|has no column named) (.*)/.exec(message)?.[1]
  return column ? { kind: 'ColumnNotFound', column } : { kind: 'sqlite', extendedCode: 1, message }
}

/** Runs synchronous work as Prisma expects of a driver. `Database` reads the original code. */
function attempt<T>(work: () => T): Promise<T> {
  try {
    return Promise.resolve(work())
  } catch (error) {
    if (!(error instanceof Sqlite.SqliteError)) throw error
    const { code, message } = error
    const cause = { ...classify(code, message), originalCode: code, originalMessage: message }
    return Promise.reject(new DriverAdapterError(cause))
  }
}

export function createAdapter(sqlite: Sqlite.Database): SqlDriverAdapterFactory & SqlQueryable {
  const prepare = memoize(MAX_CACHED_STATEMENTS, (sql: string) =>
    describeColumns(sqlite.prepare(sql)),
  )
  const parametersOf = ({ args, argTypes }: SqlQuery) =>
    args.map((value, index) => toParameter(value, argTypes[index]))

  const queryable: SqlQueryable = {
    ...ADAPTER,
    queryRaw: (raw) => attempt(() => query(prepare(raw.sql), parametersOf(raw))),
    executeRaw: (raw) => attempt(() => prepare(raw.sql).statement.run(parametersOf(raw)).changes),
  }
  const nothing = () => Promise.resolve()
  // When Prisma wants a transaction for a query of several statements, it joins the gate's.
  const joined = { options: { usePhantomQuery: true }, commit: nothing, rollback: nothing }
  return {
    ...queryable,
    connect: () =>
      Promise.resolve({
        ...queryable,
        startTransaction: () => Promise.resolve({ ...queryable, ...joined }),
        executeScript: (script) => attempt(() => void sqlite.exec(script)),
        dispose: nothing,
      }),
  }
}
