// Going on without a secret that is lost. What it sealed is given up, and lets nobody in by being gone.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { addSigningKey, generateSigningKey, listSigningKeys } from '~/accounts/openid/signing-keys'
import type { Keyring } from '~/base/keyring'
import { randomBase32 } from '~/base/tokens'
import { deleteInBatches, updateInBatches } from '~/db/batches'
import type { Database } from '~/db/database'
import { admitKeyring, listMissingKeys, reseal, sealedColumns } from '~/db/sealing-keys'
import { list, name, sql, type Sql } from '~/db/sql'
import { TAKE_BACK } from '~/verification/purposes'

/** How many of each no longer work. */
export interface Loss {
  authenticators: number
  invitations: number
  messages: number
  signingKeys: number
}

type IsLost = (column: string) => Sql

/** Nothing if the keyring opens all of the data. A sealed value starts with the id of its key. */
async function findLost(db: Database, keyring: Keyring): Promise<IsLost | undefined> {
  const missing = await listMissingKeys(db, keyring)
  if (missing.length === 0) return undefined
  return (column) => sql`substr(${name(column)}, 1, 8) IN (${list(missing)})`
}

/** Nothing if no secret is missing. */
export async function countLoss(db: Database, keyring: Keyring): Promise<Loss | undefined> {
  const isLost = await findLost(db, keyring)
  if (!isLost) return undefined
  async function count(table: string, where: Sql): Promise<number> {
    const statement = sql`SELECT count(*) AS n FROM ${name(table)} WHERE ${where}`
    const [row] = await db.read((tx) => tx.$direct.query<{ n: bigint }>(statement))
    return Number(row?.n)
  }
  const verifications = (where: Sql) => count('Verification', sql`${isLost('secret')} AND ${where}`)
  return {
    authenticators: await verifications(sql`state = 'active'`),
    invitations: await verifications(
      sql`state = 'pending' AND purpose = 'invitation' AND "expiresAt" > ${new Date()}`,
    ),
    messages: await count('Message', isLost('body')),
    signingKeys: await count('SigningKey', isLost('privateKey')),
  }
}

async function giveUpColumn(
  db: Database,
  keyring: Keyring,
  [table, column]: (typeof sealedColumns)[number],
  lost: Sql,
): Promise<unknown> {
  if (table === 'Message') {
    const expired = sql`status = 'expired', "statusAt" = ${new Date()}, body = NULL, "dueAt" = NULL`
    return updateInBatches(db, table, expired, lost)
  }
  if (table !== 'Verification') return deleteInBatches(db, table, lost)
  // A take-back link is found by its hash, so the one in the owner's inbox goes on working.
  const isPending = sql`${lost} AND state = 'pending' AND purpose <> ${TAKE_BACK}`
  await updateInBatches(db, table, sql`state = 'ended'`, isPending)
  // An authenticator gets a key that nobody knows. Were it removed, the password alone would sign in.
  return column === 'secret'
    ? reseal(db, [table, column], lost, (_, id) => keyring.seal(randomBase32(), id))
    : updateInBatches(db, table, sql`${name(column)} = NULL`, lost)
}

/** The keyring is admitted last, so a run that was interrupted can be repeated. */
export async function giveUpLostSecret(db: Database, keyring: Keyring, by: Actor): Promise<void> {
  const isLost = await findLost(db, keyring)
  if (!isLost) return
  for (const place of sealedColumns) await giveUpColumn(db, keyring, place, isLost(place[1]))
  const signingKey = await generateSigningKey(keyring)
  const missing = await listMissingKeys(db, keyring)
  await db.write(async (tx) => {
    if ((await tx.openIdClient.count()) > 0 && (await listSigningKeys(tx)).length === 0)
      await addSigningKey(tx, signingKey, new Date(), new Date())
    await tx.sealingKey.deleteMany({ where: { id: { in: missing } } })
    await audit(tx, by, 'secret.reset')
  })
  await admitKeyring(db, keyring)
}
