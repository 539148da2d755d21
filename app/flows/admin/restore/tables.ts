// Reading and comparing any of our tables, in two databases.
import { isDeepStrictEqual } from 'node:util'
import type { Database, Prisma, Tx } from '~/db/database'
import { deleteAll } from '~/db/direct'
import { clientName } from '~/db/tx'

const PAGE = 200

export type Model = Prisma.ModelName
export type Row<M extends Model> = Prisma.TypeMap['model'][M]['payload']['scalars'] & { id: string }
export type Reader = Pick<Database, 'read'>

interface Table<M extends Model> {
  findMany(query: object): Promise<Row<M>[]>
  createMany(query: { data: Row<M>[] }): Promise<unknown>
  update(query: { where: { id: string }; data: Row<M> }): Promise<unknown>
}

export function tableOf<M extends Model>(tx: Tx, model: M): Table<M> {
  return (tx as unknown as Record<string, Table<M>>)[clientName(model)] as Table<M>
}

export const idsOf = (rows: { id: string }[]): string[] => rows.map(({ id }) => id)

export function byId<R extends { id: string }>(rows: R[]): Map<string, R> {
  return new Map(rows.map((row) => [row.id, row]))
}

export function findRows<M extends Model>(db: Reader, model: M, where = {}): Promise<Row<M>[]> {
  return db.read((tx) => tableOf(tx, model).findMany({ where }))
}

/** Those of these ids that the table has. */
export async function findByIds<M extends Model>(
  db: Reader,
  model: M,
  ids: string[],
): Promise<Map<string, Row<M>>> {
  return byId(await findRows(db, model, { id: { in: ids } }))
}

export async function* inPages<M extends Model>(
  db: Reader,
  model: M,
  where = {},
): AsyncGenerator<Row<M>[]> {
  for (let after = ''; ;) {
    const query = { where: { ...where, id: { gt: after } }, orderBy: { id: 'asc' }, take: PAGE }
    const rows = await db.read((tx) => tableOf(tx, model).findMany(query))
    const last = rows.at(-1)
    if (!last) return
    yield rows
    after = last.id
  }
}

/** Those of `rows` that `others` lacks, or has with other values. */
export function notIn<R extends { id: string }>(rows: R[], others: R[]): R[] {
  const known = byId(others)
  return rows.filter((row) => !isDeepStrictEqual(row, known.get(row.id)))
}

/** Makes `present` into `wanted`, in a table that no other refers to. */
export async function replaceRows<M extends Model>(
  tx: Tx,
  model: M,
  present: Row<M>[],
  wanted: Row<M>[],
): Promise<void> {
  const data = notIn(wanted, present)
  // The id of a new row can be in use, as by a linked account that has moved to another owner.
  await deleteAll(tx, model, idsOf([...notIn(present, wanted), ...data]))
  if (data.length > 0) await tableOf(tx, model).createMany({ data })
}
