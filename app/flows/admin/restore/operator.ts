// What the operator has revoked, replaced or limited since a backup stays so.
import { isDeepStrictEqual } from 'node:util'
import { deleteAll } from '~/db/direct'
import { listInvitations } from '~/verification/invitations'
import { endVerifications } from '~/verification/pending'
import { findLaterInBackup, type Comparison } from './comparison'
import {
  byId,
  findByIds,
  findRows,
  idsOf,
  inPages,
  replaceRows,
  tableOf,
  type Reader,
} from './tables'

const KINDS = { ApiKey: 'API key', OpenIdClient: 'OpenID client', Api: 'API' } as const

/** The report leaves out a key that was only used. */
const UNUSED = { lastUsedAt: null, day: 0, mails: 0, texts: 0 }

export async function keepKeysAndClients(comparison: Comparison): Promise<void> {
  const { app, replaced, differences } = comparison
  for (const model of Object.keys(KINDS) as (keyof typeof KINDS)[])
    for await (const page of inPages(app.db, model)) {
      const later = await findByIds(replaced, model, idsOf(page))
      const laterInBackup = await findLaterInBackup(comparison, idsOf(page))
      for (const row of page.filter(({ id }) => !laterInBackup.has(id))) {
        const { id } = row
        const data = later.get(id)
        if (!isDeepStrictEqual({ ...row, ...UNUSED }, { ...data, ...UNUSED }))
          differences.push({ kind: KINDS[model], id, name: 'name' in row ? row.name : id })
        await comparison.write((tx) =>
          data ? tableOf(tx, model).update({ where: { id }, data }) : deleteAll(tx, model, [id]),
        )
      }
    }
  // A client may have been given an API from after the backup.
  const apis = (await findRows(app.db, 'OpenIdClient')).flatMap((client) => client.apis.split(' '))
  for (const data of (await findByIds(replaced, 'Api', apis)).values())
    await comparison.write((tx) =>
      tx.api.upsert({ where: { id: data.id }, create: data, update: {} }),
    )
}

export async function endLaterInvitations(comparison: Comparison): Promise<void> {
  const open = byId(await comparison.replaced.read((tx) => listInvitations(tx)))
  const ended = (await comparison.app.db.read((tx) => listInvitations(tx))).filter(
    ({ id, createdAt }) => !open.has(id) && createdAt <= comparison.knownUntil,
  )
  for (const { id, target } of ended)
    comparison.differences.push({ kind: 'invitation', id, name: target })
  await comparison.write((tx) => endVerifications(tx, idsOf(ended)))
}

/** False if the replaced database has no keys that are as new as the backup's. */
export async function keepSigningKeys(comparison: Comparison): Promise<boolean> {
  const keysIn = (db: Reader) => findRows(db, 'SigningKey')
  const present = await keysIn(comparison.app.db)
  const wanted = await keysIn(comparison.replaced)
  const newest = (keys: typeof present) => Math.max(...keys.map(({ signsFrom }) => +signsFrom))
  if (newest(wanted) < newest(present)) return false
  for (const { id, expiresAt } of present)
    if (!expiresAt && byId(wanted).get(id)?.expiresAt !== null)
      comparison.differences.push({ kind: 'signing key', id, name: 'replaced' })
  await comparison.write((tx) => replaceRows(tx, 'SigningKey', present, wanted))
  return true
}
