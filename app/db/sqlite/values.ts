// Converts values between Prisma and SQLite. They are stored as Prisma's own adapter stores them.
import { ColumnTypeEnum as Type, type ArgType, type ColumnType } from '@prisma/driver-adapter-utils'

/** Maps the types in CREATE TABLE to Prisma's. Any other column is judged by its values. */
const DECLARED_TYPES: [RegExp, ColumnType][] = [
  [/^(text|clob)$|char/i, Type.Text],
  [/^(bigint|int8|unsigned big int)$/i, Type.Int64],
  [/^((tiny|small|medium)?int|integer|int2|serial)$/i, Type.Int32],
  [/^(datetime|timestamp)$/i, Type.DateTime],
  [/^date$/i, Type.Date],
  [/^time$/i, Type.Time],
  [/^boolean$/i, Type.Boolean],
  [/^(real|numeric|double( precision)?)$/i, Type.Double],
  [/^float$/i, Type.Float],
  [/^decimal$/i, Type.Numeric],
  [/^blob$/i, Type.Bytes],
  [/^jsonb$/i, Type.Json],
]

/** Parses the values that Prisma passes as text. */
const FROM_TEXT: Partial<Record<ArgType['scalarType'], (text: string) => unknown>> = {
  int: Number,
  float: Number,
  decimal: Number,
  bigint: BigInt,
  datetime: (text) => new Date(text),
  bytes: (text) => Buffer.from(text, 'base64'),
}

export function toParameter(given: unknown, type?: ArgType): unknown {
  const parse = type && FROM_TEXT[type.scalarType]
  const value = parse && typeof given === 'string' ? parse(given) : given
  // Dates are compared as text, so all must have this one form.
  if (value instanceof Date) return `${value.toISOString().slice(0, -1)}+00:00`
  return typeof value === 'boolean' ? Number(value) : value
}

export function findDeclaredType(declared: string | null): ColumnType | undefined {
  return DECLARED_TYPES.find(([pattern]) => pattern.test(declared ?? ''))?.[1]
}

export function inferType(rows: unknown[][], column: number): ColumnType {
  const value = rows.find((row) => row[column] !== null)?.[column] ?? ''
  if (typeof value === 'bigint') return Type.Int64
  if (typeof value === 'number') return Type.UnknownNumber
  return typeof value === 'string' ? Type.Text : Type.Bytes
}

/**
 * Converts a cell for Prisma, which wants SQLite's `bigint` as a number, or as text if it is large.
 */
export function fromCell(cell: unknown, type?: ColumnType): unknown {
  if (typeof cell !== 'bigint' && typeof cell !== 'number') return cell
  const number = Number(cell)
  if (type === Type.DateTime) return new Date(number).toISOString()
  if (typeof cell === 'bigint') return Number.isSafeInteger(number) ? number : String(cell)
  return type === Type.Int32 || type === Type.Int64 ? Math.trunc(number) : number
}
