// Lets a command change many rows while the server goes on answering.
import type { Database, Tx } from './database'
import { pacedWrites } from './paced-writes'
import { limitTo, list, name, sql, type Sql } from './sql'

const BATCH = 200

/**
 * Changes the rows that match `where`, a short transaction at a time, until none matches. `change`
 * gets the condition for one batch, and must make those rows stop matching. Returns how many there were.
 *
 * The transactions take a lock, because a serialisable one would lose every race against traffic.
 */
export async function changeInBatches(
  db: Database,
  table: string,
  where: Sql,
  change: (tx: Tx, batch: Sql) => Promise<number>,
): Promise<number> {
  const write = pacedWrites(db, { lock: `batches of ${table}` })
  let changed = 0
  for (let after = ''; ;) {
    const next = sql`SELECT id FROM ${name(table)} WHERE id > ${after} AND (${where})
      ORDER BY id ${limitTo(BATCH)}`
    const ids = (await db.read((tx) => tx.$direct.query<{ id: string }>(next))).map(({ id }) => id)
    if (ids.length === 0 && after === '') return changed
    if (ids.length > 0)
      changed += await write((tx) => change(tx, sql`id IN (${list(ids)}) AND (${where})`))
    // At the end it starts again, since a row can get another id meanwhile, as a session does.
    after = ids.at(-1) ?? ''
  }
}

export function deleteInBatches(db: Database, table: string, where: Sql): Promise<number> {
  return changeInBatches(db, table, where, (tx, batch) =>
    tx.$direct.execute(sql`DELETE FROM ${name(table)} WHERE ${batch}`),
  )
}

/** Updates the rows that match. `changes` is the SQL that follows SET. */
export function updateInBatches(
  db: Database,
  table: string,
  changes: Sql,
  where: Sql,
): Promise<number> {
  return changeInBatches(db, table, where, (tx, batch) =>
    tx.$direct.execute(sql`UPDATE ${name(table)} SET ${changes} WHERE ${batch}`),
  )
}

/** Deletes the rows that exist now. Those whose `time` is later than any of theirs stay. */
export async function deleteAllSoFar(db: Database, table: string, time: string): Promise<number> {
  const [newest] = await db.read((tx) =>
    tx.$direct.query<{ at: Date }>(
      sql`SELECT ${name(time)} AS at FROM ${name(table)} WHERE ${name(time)} IS NOT NULL
        ORDER BY ${name(time)} DESC LIMIT 1`,
    ),
  )
  return newest ? deleteInBatches(db, table, sql`${name(time)} <= ${newest.at}`) : 0
}
