// `Tx` is Prisma's client, with locks and with SQL that goes straight to the driver adapter. Prisma
// spends several times more CPU on a simple query than the database does, even on a raw one.
import {
  ColumnTypeEnum as Type,
  type ArgType,
  type SqlQuery,
  type SqlQueryable,
  type SqlResultSet,
} from '@prisma/driver-adapter-utils'
import type { Prisma } from './generated/sqlite/client'
import { savepoints } from './savepoints'
import type { SqlRunner } from './sql'

export type Tx = Prisma.TransactionClient & {
  $direct: SqlRunner
  /**
   * Keeps out the transactions that run with this `lock` (see `Database.write`). Call it before or
   * after reading what they write. It does nothing in a read, and nothing on SQLite.
   */
  $lock(key: string): Promise<void>
}

/** The adapters then go by the value's own type. */
const ANY_TYPE: ArgType = { scalarType: 'unknown', arity: 'scalar' }

const DECODERS: Partial<Record<number, (cell: string | number) => unknown>> = {
  [Type.DateTime]: (cell) => new Date(cell),
  [Type.Boolean]: Boolean,
  [Type.Int64]: BigInt,
}

const emptyRows = new WeakMap<string[], Record<string, unknown>>()

/** Copying an object is much faster than adding twenty keys to one. A prepared statement keeps its array of names. */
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

/** False for Prisma's own queries, and for those without parameters. */
export function isDirect({ argTypes }: SqlQuery): boolean {
  return argTypes[0] === ANY_TYPE
}

/** `render` joins the parts of a statement with the engine's placeholders. */
export function connectTo(
  adapter: Pick<SqlQueryable, 'queryRaw' | 'executeRaw'>,
  render: (parts: string[]) => string,
): SqlRunner {
  return {
    query: async ({ parts, values }) =>
      toRows(await adapter.queryRaw(toQuery(render(parts), values))),
    execute: ({ parts, values }) => adapter.executeRaw(toQuery(render(parts), values)),
  }
}

interface Members extends Pick<Tx, '$direct'>, Partial<Pick<Tx, '$lock'>> {
  /** Throws once the transaction has ended. */
  checkOpen?(): void
  /** For a client whose queries take any free connection. It keeps Prisma's `$transaction`. */
  pooled?: boolean
}

/**
 * Adds our members to Prisma's client. The clients of both engines are generated from the same
 * models; only their brands differ.
 */
export function toTx(client: object, members: Members): Tx {
  const { $direct, $lock = () => Promise.resolve(), checkOpen, pooled } = members
  const extend = (own: object) =>
    new Proxy(own, {
      get(_own, name): unknown {
        checkOpen?.()
        return Reflect.get(Object.hasOwn(own, name) ? own : client, name)
      },
    })
  // As its type says, the client of a nested transaction has only Prisma's members.
  const nesting = (): object => ({ $transaction: savepoints($direct, () => extend(nesting())) })
  return extend({ $direct, $lock, ...(!pooled && nesting()) }) as Tx
}

/** On SQLite all transactions share one client, so a late query would join someone else's. */
export async function lendTx<T>(tx: Tx, work: (lent: Tx) => Promise<T>): Promise<T> {
  let isOpen = true
  function checkOpen(): void {
    if (!isOpen) throw new Error('The transaction has already ended')
  }
  function guard<Target extends object>(target: Target, depth: number): Target {
    return new Proxy(target, {
      get(_target, name): unknown {
        checkOpen()
        const member: unknown = Reflect.get(target, name)
        const isModel = depth > 0 && /^[a-z]/.test(String(name)) && typeof member === 'object'
        return isModel && member ? guard(member, depth - 1) : member
      },
    })
  }
  try {
    const members = { $direct: guard(tx.$direct, 0), $lock: tx.$lock, checkOpen }
    return await work(toTx(guard(tx, 1), members))
  } finally {
    isOpen = false
  }
}
