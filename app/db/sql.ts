// Builds SQL with Prisma's template tag, for `tx.$direct` and for Prisma's raw queries alike. Values
// go to the database apart from the text, and a piece that was built here becomes part of the text.
import { empty, join, raw, sqltag as sql, type Sql } from '@prisma/client/runtime/client'

export { raw, sql, type Sql }

export function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`
}

/** Names a table or a column. */
export function name(identifier: string): Sql {
  return raw(quote(identifier))
}

export function list(items: unknown[]): Sql {
  return items.length > 0 ? join(items, ', ') : empty
}

/**
 * Limits the number of rows. The cast lets SQLite keep its plan: with a bare parameter after LIMIT,
 * it plans the statement at every run, which takes several times as long as a simple query.
 */
export function limitTo(most: number): Sql {
  return sql`LIMIT CAST(${most} AS INTEGER)`
}
