// The commonest queries and those of an import, typed by the models but sent as SQL. Prisma's model API spends
// more CPU on describing such a query than the database does on running it.
import type { Tx } from './database'
import type { Prisma } from './generated/sqlite/client'

type Models = Prisma.TypeMap['model']
type Row<Model extends keyof Models> = Models[Model]['payload']['scalars']
type NewRow<Model extends keyof Models> = Extract<
  Models[Model]['operations']['createMany']['args']['data'],
  unknown[]
>[number]

/** Each number of rows is another prepared statement, so this also bounds their memory. */
const MOST_IN_ONE_STATEMENT = 50

/** What a tagged template would be given. Names come from the source, never from a request. */
function template(parts: string[]): TemplateStringsArray {
  return Object.assign(parts, { raw: parts })
}

export function insert<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  row: NewRow<Model>,
): Promise<void> {
  return insertAll(tx, model, [row])
}

/** All rows must have the same keys, in the same order. */
export async function insertAll<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  rows: NewRow<Model>[],
): Promise<void> {
  for (let done = 0; done < rows.length; done += MOST_IN_ONE_STATEMENT) {
    const some = rows.slice(done, done + MOST_IN_ONE_STATEMENT)
    const columns = Object.keys(some[0] ?? {})
    const values = some.flatMap((row) => Object.values(row).map((value: unknown) => value ?? null))
    const between = values
      .slice(1)
      .map((_, index) => ((index + 1) % columns.length ? ', ' : '), ('))
    const start = `INSERT INTO "${model}" ("${columns.join('", "')}") VALUES (`
    await tx.$executeRaw(template([start, ...between, ')']), ...values)
  }
}

export async function findBy<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  column: keyof Row<Model> & string,
  value: string,
): Promise<Row<Model> | null> {
  const rows = await tx.$queryRaw<Row<Model>[]>(
    template([`SELECT * FROM "${model}" WHERE "${column}" = `, '']),
    value,
  )
  return rows[0] ?? null
}

export async function findAllBy<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  column: keyof Row<Model> & string,
  values: string[],
): Promise<Row<Model>[]> {
  const rows: Row<Model>[] = []
  for (let done = 0; done < values.length; done += MOST_IN_ONE_STATEMENT) {
    const some = values.slice(done, done + MOST_IN_ONE_STATEMENT)
    const start = `SELECT * FROM "${model}" WHERE "${column}" IN (`
    const sql = template([start, ...some.slice(1).map(() => ', '), ')'])
    rows.push(...(await tx.$queryRaw<Row<Model>[]>(sql, ...some)))
  }
  return rows
}
