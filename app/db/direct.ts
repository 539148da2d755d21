// The two commonest queries, typed by the models but sent as SQL. Prisma's model API spends
// more CPU on describing such a query than the database does on running it.
import type { Tx } from './database'
import type { Prisma } from './generated/sqlite/client'

type Models = Prisma.TypeMap['model']
type Row<Model extends keyof Models> = Models[Model]['payload']['scalars']

/** What a tagged template would be given. Names come from the source, never from a request. */
function template(parts: string[]): TemplateStringsArray {
  return Object.assign(parts, { raw: parts })
}

export async function insert<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  row: Extract<Models[Model]['operations']['createMany']['args']['data'], unknown[]>[number],
): Promise<void> {
  const values = Object.values(row).map((value: unknown) => value ?? null)
  const start = `INSERT INTO "${model}" ("${Object.keys(row).join('", "')}") VALUES (`
  await tx.$executeRaw(template([start, ...values.slice(1).map(() => ', '), ')']), ...values)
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
