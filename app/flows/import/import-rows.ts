// Making accounts from the rows of another system. No account that is in use is changed, and nothing is sent.
import { addBelongings, withoutTaken } from '~/accounts/import/belongings'
import { readHash } from '~/accounts/import/hash-formats'
import { recordHashKinds } from '~/accounts/import/hash-kinds'
import * as store from '~/accounts/import/store'
import type { Existing, NewAccount, StoredAccount } from '~/accounts/import/store'
import { isRefusal, refuseOperator, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { endVerifications, listPendingOf } from '~/verification/pending'
import type { Services } from '../services'
import { addsNothing, findMissing } from './complete'

/** With what is stored: for a completed account, only what it lacked. */
export interface Change {
  ok: true
  kind: 'imported' | 'completed'
  account: NewAccount
}

/** `has-account` is an address whose account was not made by an import. */
export type RowResult = Change | 'imported-before' | 'has-account' | Refusal

function decide(account: NewAccount, existing: Existing): RowResult {
  const { id, email } = account
  const owner = existing.at(email)
  // The other system's data refers to this id, so it must not pass unnoticed that it is not ours.
  if (owner && id && owner.id !== id)
    return refuseOperator(`The address has an account already, with the id ${owner.id}.`, 'id')
  if (owner) return owner.importedAt ? 'imported-before' : 'has-account'
  const holder = id ? existing.withId(id) : undefined
  if (holder?.importedAt && holder.deletedEmail === email) return 'imported-before'
  if (holder)
    return refuseOperator(`Another account has it: ${holder.deletedEmail ?? holder.email}.`, 'id')
  if (!existing.isHeld(email)) return { ok: true, kind: 'imported', account }
  return refuseOperator(
    'An account had this address in the last week and can still return.',
    'email',
  )
}

const isChange = (result?: RowResult): result is Change => typeof result === 'object' && result.ok

/** For a row whose account an earlier file has made. */
function decideAgain(account: NewAccount, existing: Existing, used: Set<string>): RowResult {
  const owner = account.id ? existing.withId(account.id) : undefined
  const missing = owner && !owner.deletedAt && findMissing(owner, account, used.has(owner.id))
  if (!missing) return 'imported-before'
  return isRefusal(missing) ? missing : { ok: true, kind: 'completed', account: missing }
}

/**
 * What `importRows` would do. No two of the rows may have the same address or id. With `completes`,
 * a row can add to an account that came from another file of its system.
 */
export async function planRows(
  tx: Tx,
  rows: NewAccount[],
  completes = false,
): Promise<RowResult[]> {
  const existing = await store.findExisting(tx, rows)
  let results = rows.map((row) => decide(row, existing))
  if (completes) {
    const again = rows.flatMap(({ id }, at) => (id && results[at] === 'imported-before' ? id : []))
    const used = await store.findUsed(tx, again)
    results = rows.map((row, at) =>
      results[at] === 'imported-before'
        ? decideAgain(row, existing, used)
        : (results[at] as RowResult),
    )
  }
  const free = await withoutTaken(
    tx,
    results.filter(isChange).map(({ account }) => account),
  )
  return results.map((result) => {
    if (!isChange(result)) return result
    const account = free.shift() as NewAccount
    return result.kind === 'completed' && addsNothing(account)
      ? 'imported-before'
      : { ...result, account }
  })
}

/** For rows that have passed `checkRow`. */
export async function importRows(
  app: Services,
  tx: Tx,
  rows: NewAccount[],
  completes?: boolean,
): Promise<RowResult[]> {
  const results = await planRows(tx, rows, completes)
  const accountsOf = (kind: Change['kind']) =>
    results.flatMap((result) => (isChange(result) && result.kind === kind ? result.account : []))
  const fresh = await store.createImportedUsers(tx, accountsOf('imported'))
  const completed = accountsOf('completed') as StoredAccount[]
  for (const account of completed) await store.completeImportedUser(tx, account)

  const accounts = [...fresh, ...completed]
  await addBelongings(tx, accounts)
  await app.authenticators.addImported(
    tx,
    accounts.flatMap(({ id, authenticator: key }) => (key ? { subject: id, key } : [])),
  )
  await recordHashKinds(
    tx,
    accounts.flatMap(({ passwordHash }) => readHash(passwordHash ?? '') ?? []),
  )
  // Ends invitations. And mails that said "no account here" must not use up the owner's allowance.
  const pending = await listPendingOf(
    tx,
    fresh.map(({ email }) => email),
  )
  await endVerifications(tx, pending)
  return results
}
