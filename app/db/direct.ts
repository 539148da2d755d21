// Sends the commonest queries, and those of an import, as SQL that the models type. The values are
// right only for plain columns, so the build checks the models in direct-models.json, which says
// why each is there. Use Prisma for everything else.
import type { Tx } from './database'
import type directModels from './direct-models.json'
import type { Prisma } from './generated/sqlite/client'
import { list, name, sql, type Sql } from './sql'

type Models = Pick<Prisma.TypeMap['model'], keyof typeof directModels>
type Row<Model extends keyof Models> = Models[Model]['payload']['scalars']
type NewRow<Model extends keyof Models> = Extract<
  Models[Model]['operations']['createMany']['args']['data'],
  unknown[]
>[number]

/** Limits the rows of a statement. Each count is another prepared statement, which takes memory. */
const MOST_IN_ONE_STATEMENT = 50

export function inBatches<T>(items: T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / MOST_IN_ONE_STATEMENT) }, (_, index) =>
    items.slice(index * MOST_IN_ONE_STATEMENT, (index + 1) * MOST_IN_ONE_STATEMENT),
  )
}

export function insert<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  row: NewRow<Model>,
): Promise<void> {
  return insertAll(tx, model, [row])
}

/** Inserts rows, which must all have the same keys in the same order. */
export async function insertAll<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  rows: NewRow<Model>[],
): Promise<void> {
  const columns = list(Object.keys(rows[0] ?? {}).map(name))
  for (const batch of inBatches(rows)) {
    const tuples = batch.map((row) => sql`(${list(Object.values(row))})`)
    await tx.$direct.execute(sql`INSERT INTO ${name(model)} (${columns}) VALUES ${list(tuples)}`)
  }
}

/** Returns how many rows were changed. As in Prisma, an undefined value changes nothing. */
export function update<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  changes: Partial<Row<Model>>,
  where: Sql,
): Promise<number> {
  const assignments = Object.entries(changes)
    .filter(([, value]) => value !== undefined)
    .map(([column, value]) => sql`${name(column)} = ${value}`)
  return tx.$direct.execute(sql`UPDATE ${name(model)} SET ${list(assignments)} WHERE ${where}`)
}

/** Changes the rows with these ids, however many. With `only`, it skips those that do not match. */
export async function updateAll<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  ids: string[],
  changes: Partial<Row<Model>>,
  only?: Sql,
): Promise<void> {
  const also = only ? sql`AND (${only})` : sql``
  for (const batch of inBatches(ids))
    await update(tx, model, changes, sql`id IN (${list(batch)}) ${also}`)
}

export async function findBy<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  column: keyof Row<Model> & string,
  value: string,
): Promise<Row<Model> | null> {
  const [row] = await tx.$direct.query<Row<Model>>(
    sql`SELECT * FROM ${name(model)} WHERE ${name(column)} = ${value}`,
  )
  return row ?? null
}

export async function findAllBy<Model extends keyof Models>(
  tx: Tx,
  model: Model,
  column: keyof Row<Model> & string,
  values: string[],
): Promise<Row<Model>[]> {
  const rows: Row<Model>[] = []
  for (const batch of inBatches(values)) {
    const statement = sql`SELECT * FROM ${name(model)} WHERE ${name(column)} IN (${list(batch)})`
    rows.push(...(await tx.$direct.query<Row<Model>>(statement)))
  }
  return rows
}

export async function deleteAll(tx: Tx, model: Prisma.ModelName, ids: string[]): Promise<void> {
  for (const batch of inBatches(ids))
    await tx.$direct.execute(sql`DELETE FROM ${name(model)} WHERE id IN (${list(batch)})`)
}

/** Deletes the rows that match, except those with these ids, however many there are of either. */
export async function deleteAllBut(
  tx: Tx,
  model: Prisma.ModelName,
  where: Sql,
  keptIds: string[],
): Promise<void> {
  const kept = new Set(keptIds)
  const rows = await tx.$direct.query<{ id: string }>(
    sql`SELECT id FROM ${name(model)} WHERE ${where}`,
  )
  await deleteAll(
    tx,
    model,
    rows.map(({ id }) => id).filter((id) => !kept.has(id)),
  )
}
