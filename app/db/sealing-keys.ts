import { OperatorError } from '~/base/errors'
import type { Keyring } from '~/base/keyring'
import type { Database } from './database'
import { identifier } from './identifier'

const BATCH = 200

const sealedColumns = [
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
  '"countersign secret rotate" before you drop the old one.'

export async function isSealed(db: Database): Promise<boolean> {
  return (await db.read((tx) => tx.sealingKey.findMany())).length > 0
}

/** Refuses a keyring that cannot open all of the data, and records the key that will now seal. */
export async function admitKeyring(db: Database, keyring: Keyring): Promise<void> {
  const known = (await db.read((tx) => tx.sealingKey.findMany())).map(({ id }) => id)
  if (!known.every((id) => keyring.has(id))) throw new OperatorError(WRONG_SECRET)
  const id = keyring.newestId
  if (known.includes(id)) return
  await db.write((tx) => tx.sealingKey.upsert({ where: { id }, create: { id }, update: {} }))
}

/** Seals everything anew under the newest key and forgets the others. Returns how many values. */
export async function rotateKeys(db: Database, keyring: Keyring): Promise<number> {
  let resealed = 0
  for (const names of sealedColumns) {
    const [table, column] = names.map(identifier)
    for (let after: string | undefined = ''; after !== undefined;) {
      const from: string = after
      const rows = await db.write(async (tx) => {
        const stale = await tx.$queryRaw<{ id: string; sealed: string }[]>`
          SELECT id, ${column} AS sealed FROM ${table}
          WHERE id > ${from} AND ${column} NOT LIKE ${`${keyring.newestId}.%`}
          ORDER BY id LIMIT ${BATCH}`
        for (const { id, sealed } of stale) {
          const value = keyring.seal(keyring.open(sealed, id), id)
          await tx.$executeRaw`UPDATE ${table} SET ${column} = ${value} WHERE id = ${id}`
        }
        return stale
      })
      resealed += rows.length
      after = rows.at(-1)?.id
    }
  }
  await db.write((tx) => tx.sealingKey.deleteMany({ where: { id: { not: keyring.newestId } } }))
  return resealed
}
