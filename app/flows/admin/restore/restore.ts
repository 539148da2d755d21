// Makes a backup ready to serve. It lets in nobody whom the database that it replaces kept out.
import { audit, type Actor } from '~/accounts/admin/audit-log'
import { listKeys } from '~/accounts/api-keys'
import { listClients } from '~/accounts/openid/clients'
import { addSigningKey, generateSigningKey } from '~/accounts/openid/signing-keys'
import { messageOf, OperatorError } from '~/base/errors'
import { counted } from '~/base/time'
import type { Database, Tx } from '~/db/database'
import { listMissingKeys } from '~/db/sealing-keys'
import { listInvitations } from '~/verification/invitations'
import { endAllCodesAndGrants } from '~/verification/pending'
import type { Services } from '../../services'
import { emitAllSignedOut } from '../../team/events'
import { giveUpLostSecret } from '../lost-secret'
import { revokeAllSessions } from '../sign-everybody-out'
import { keepAccountsAsTheyWere } from './accounts'
import { findTimes, isSameInstallation, type Comparison, type Difference } from './comparison'
import { endLaterInvitations, keepKeysAndClients, keepSigningKeys } from './operator'
import { keepRecords } from './records'
import { findByIds, findRows, idsOf, type Reader } from './tables'

export type { Difference }

export interface RestoreOptions {
  /** Lists the differences, and applies none. */
  exact?: boolean
  /** Gives up what a lost secret has sealed in the replaced database. */
  resetSecret?: boolean
}

export interface Restored {
  accounts: number
  /** How many sessions. */
  ended: number
  differences: Difference[]
  /** Why the replaced database could not say what has changed, if it could not. */
  notCompared?: string
  /** What then works, and may have been revoked. */
  unchecked: Difference[]
  newSigningKey: boolean
}

class Unreadable extends Error {}

function unreadable(error: unknown): never {
  throw new Unreadable(messageOf(error).trim())
}

/** Returns whether the signing keys are known to be good. Throws `Unreadable` if it cannot finish. */
async function compare(
  app: Services,
  database: Database,
  differences: Difference[],
  { exact, resetSecret }: RestoreOptions,
): Promise<boolean> {
  const replaced: Reader = { read: (work) => database.read(work).catch(unreadable) }
  const restores = await findRows(app.db, 'AuditEntry', { action: 'backup.restore' })
  const shared = await findByIds(replaced, 'AuditEntry', idsOf(restores))
  // Only the same database can have the entry of this very restore too.
  if (shared.size === restores.length) unreadable('the backup has overwritten it')
  if (!(await isSameInstallation(app.db, replaced))) unreadable('it has none of the same accounts')
  if (!exact && !resetSecret && (await listMissingKeys(replaced, app.keyring)).length > 0)
    throw new OperatorError(
      'APP_SECRET: the database that is to be replaced needs another secret than the backup. List both, as APP_SECRET=new,old.',
    )
  const comparison: Comparison = {
    app,
    replaced,
    differences,
    write: (work) => (exact ? Promise.resolve() : app.db.write(work)),
    ...(await findTimes(replaced)),
  }
  await keepAccountsAsTheyWere(comparison)
  await keepKeysAndClients(comparison)
  await endLaterInvitations(comparison)
  await keepRecords(comparison)
  return keepSigningKeys(comparison)
}

async function listWhatWorks(tx: Tx): Promise<Difference[]> {
  const named = (kind: string) => (row: { id: string; name: string }) => ({
    kind,
    id: row.id,
    name: row.name,
  })
  return [
    ...(await listKeys(tx)).filter(({ revokedAt }) => !revokedAt).map(named('API key')),
    ...(await listClients(tx)).map(named('OpenID client')),
    ...(await listInvitations(tx)).map(({ id, target }) => ({
      kind: 'invitation',
      id,
      name: target,
    })),
  ]
}

/** The backup's own may have leaked since, and been replaced. False if it has none. */
async function replaceSigningKeys({ db, keyring }: Services): Promise<boolean> {
  if ((await db.read((tx) => tx.signingKey.count())) === 0) return false
  const key = await generateSigningKey(keyring)
  await db.write((tx) => addSigningKey(tx, key, new Date(), new Date()))
  return true
}

/**
 * `app` runs on the backup. `openReplaced` may fail, as for a database that is lost. Sessions and
 * codes always end, since any of them may have been used or revoked.
 */
export async function restoreBackup(
  app: Services,
  actor: Actor,
  openReplaced: () => Promise<Database>,
  options: RestoreOptions,
): Promise<Restored> {
  const ended = await revokeAllSessions(app.db)
  await app.db.write((tx) =>
    audit(tx, actor, 'backup.restore', undefined, counted(ended, 'session')),
  )
  const differences: Difference[] = []
  let hasGoodKeys = false
  let notCompared: string | undefined
  try {
    const replaced = await openReplaced().catch(unreadable)
    hasGoodKeys = await compare(app, replaced, differences, options).finally(() => replaced.close())
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error
    notCompared = error.message
  }
  if (options.resetSecret) await giveUpLostSecret(app.db, app.keyring, actor)
  // Only now do the accounts have their present addresses.
  await emitAllSignedOut(app)
  const newSigningKey = !hasGoodKeys && !options.exact && (await replaceSigningKeys(app))
  return app.db.write(async (tx) => {
    await endAllCodesAndGrants(tx)
    const unchecked = notCompared ? await listWhatWorks(tx) : []
    return {
      accounts: await tx.user.count(),
      ended,
      differences,
      notCompared,
      unchecked,
      newSigningKey,
    }
  })
}
