/** No parsed JSON has this key, so no value from a request can pass for SQL. */
const PIECE = Symbol('sql')

/** A statement or a piece of one. Its values go to the database apart from its text. */
export interface Sql {
  [PIECE]: true
  /** The text before, between and after the values. */
  parts: string[]
  values: unknown[]
}

export interface SqlRunner {
  query<Row>(statement: Sql): Promise<Row[]>
  /** Returns the number of rows that it changed. */
  execute(statement: Sql): Promise<number>
}

function isSql(value: unknown): value is Sql {
  return typeof value === 'object' && value !== null && PIECE in value
}

/** A template tag. A piece that was made with these functions becomes part of the statement. */
export function sql(texts: readonly string[], ...inserted: unknown[]): Sql {
  const [parts, values] = [[] as string[], [] as unknown[]]
  let text = texts[0] ?? ''
  function add(before = '', value: unknown): void {
    parts.push(text + before)
    values.push(value)
    text = ''
  }
  inserted.forEach((value, index) => {
    if (isSql(value)) {
      value.values.forEach((inner, at) => add(value.parts[at], inner))
      text += value.parts.at(-1)
    } else add('', value ?? null)
    text += texts[index + 1] ?? ''
  })
  parts.push(text)
  return { [PIECE]: true, parts, values }
}

/** A table or column. The name must come from the source, never from a request. */
export function name(identifier: string): Sql {
  return { [PIECE]: true, parts: [`"${identifier}"`], values: [] }
}

export function list(items: unknown[]): Sql {
  return sql(
    items.map((_, index) => (index ? ', ' : '')),
    ...items,
  )
}

/**
 * With a bare parameter after LIMIT, SQLite plans the statement anew each time that it runs, which
 * takes several times as long as a simple query. It does not for an expression.
 */
export function limitTo(most: number): Sql {
  return sql`LIMIT CAST(${most} AS INTEGER)`
}
