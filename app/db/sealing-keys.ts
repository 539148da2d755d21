import { OperatorError } from '~/base/errors'
import type { Keyring } from '~/base/keyring'
import { changeInBatches } from './batches'
import type { Database } from './database'
import { name, sql, type Sql } from './sql'

export const sealedColumns = [
  ['Verification', 'secret'],
  ['Verification', 'copy'],
  ['Verification', 'redirectTo'],
  ['Verification', 'linkRedirectTo'],
  ['Verification', 'details'],
  ['Grant', 'redirectTo'],
  ['Message', 'body'],
  ['MessageCopy', 'body'],
  ['InboxMessage', 'body'],
  ['OpenIdToken', 'payload'],
  ['SigningKey', 'privateKey'],
  ['SsoStep', 'payload'],
] as const

export const WRONG_SECRET =
  'APP_SECRET: this database was sealed with another secret. Put that one back, in APP_SECRET or ' +
  'in the file "secret" in DATA_DIR. To change it, list both as APP_SECRET=new,old and run ' +
  '"countersign secret rotate" before you drop the old one. If it is lost, run "countersign secret reset", or give "restore" --reset-secret.'

export async function isSealed(db: Database): Promise<boolean> {
  return (await db.read((tx) => tx.sealingKey.findMany())).length > 0
}

/** Lists the keys that data may be sealed with, and that the keyring lacks. */
export async function listMissingKeys(
  db: Pick<Database, 'read'>,
  keyring: Keyring,
): Promise<string[]> {
  const known = await db.read((tx) => tx.sealingKey.findMany())
  return known.map(({ id }) => id).filter((id) => !keyring.has(id))
}

/** Refuses a keyring that cannot open all of the data, and records the key that will now seal. */
export async function admitKeyring(db: Database, keyring: Keyring): Promise<void> {
  if ((await listMissingKeys(db, keyring)).length > 0) throw new OperatorError(WRONG_SECRET)
  const id = keyring.newestId
  if (await db.read((tx) => tx.sealingKey.findUnique({ where: { id } }))) return
  await db.write((tx) => tx.sealingKey.upsert({ where: { id }, create: { id }, update: {} }))
}

/** Gives the rows that match a new value in a sealed column. Returns how many. */
export function reseal(
  db: Database,
  [table, column]: readonly [string, string],
  where: Sql,
  valueFor: (sealed: string, id: string) => string,
): Promise<number> {
  return changeInBatches(db, table, where, async (tx, batch) => {
    const rows = await tx.$direct.query<{ id: string; sealed: string }>(
      sql`SELECT id, ${name(column)} AS sealed FROM ${name(table)} WHERE ${batch}`,
    )
    // A value that a server has changed meanwhile stays.
    for (const { id, sealed } of rows)
      await tx.$direct
        .execute(sql`UPDATE ${name(table)} SET ${name(column)} = ${valueFor(sealed, id)}
        WHERE id = ${id} AND ${name(column)} = ${sealed}`)
    return rows.length
  })
}

/** Seals everything anew under the newest key and forgets the others. Returns how many values. */
export async function rotateKeys(db: Database, keyring: Keyring): Promise<number> {
  let resealed = 0
  for (const place of sealedColumns) {
    const isStale = sql`${name(place[1])} NOT LIKE ${`${keyring.newestId}.%`}`
    resealed += await reseal(db, place, isStale, (sealed, id) =>
      keyring.seal(keyring.open(sealed, id), id),
    )
  }
  await db.write((tx) => tx.sealingKey.deleteMany({ where: { id: { not: keyring.newestId } } }))
  return resealed
}
