// Makes accounts from checked rows. No email is sent, and only a ban changes an account that is in use.
import { addNewGroups } from '~/accounts/groups'
import { addUniqueValues, withoutTaken } from './unique-values'
import { readHash } from '~/accounts/hash-formats/read-hash'
import { recordHashKinds } from '~/accounts/imported-hash-kinds'
import * as store from './store'
import type { Existing, History, NewAccount, StoredAccount } from './store'
import { findUser, updateUser } from '~/accounts/users'
import { isRefusal, refuseOperator, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { endVerifications, listPendingOf } from '~/verification/pending'
import { disableAccount } from '~/flows/changes/account-changes'
import type { Services } from '~/flows/services'
import { addsNothing, checkSameId, findAdditions, type CompletionOptions } from './complete'

/** Says what a row stores. For a completed account, `account` has only what that lacked. */
export interface Change {
  ok: true
  /** A joined row became part of another row's account. */
  kind: 'imported' | 'completed' | 'joined'
  account: NewAccount
  isUsed?: boolean
}

/** `has-account` means that the address has an account which was not made from this row. */
export type RowResult = Change | 'imported-before' | 'has-account' | 'deleted' | Refusal

export interface PlanOptions extends CompletionOptions {
  withErased?: boolean
}

export const isChange = (result?: RowResult): result is Change =>
  typeof result === 'object' && result.ok

function decide(
  row: NewAccount,
  existing: Existing,
  historyOf: (id: string) => History,
  options: PlanOptions,
): RowResult {
  const owner = existing.at(row.email)
  if (owner?.deletedAt) return 'deleted'
  if (owner?.importedAt) {
    const history = historyOf(owner.id)
    const account = findAdditions(owner, row, history, options)
    if (isRefusal(account)) return account
    return { ok: true, kind: 'completed', account, isUsed: history.isUsed }
  }
  if (owner) return checkSameId(owner, row) ?? 'has-account'
  const holder = row.id ? existing.withId(row.id) : undefined
  if (holder)
    return refuseOperator(`Another account has it: ${holder.deletedEmail ?? holder.email}.`, 'id')
  if (existing.wasErased(row) && !options.withErased) return 'deleted'
  if (!existing.isHeld(row.email)) return { ok: true, kind: 'imported', account: row }
  return refuseOperator(
    'An account had this address in the last week and can still return.',
    'email',
  )
}

/** Returns what `importRows` would do. No two of the rows may have the same address or id. */
export async function planRows(
  tx: Tx,
  rows: NewAccount[],
  options: PlanOptions,
): Promise<RowResult[]> {
  const existing = await store.findExisting(tx, rows)
  const owners = rows.flatMap(({ email }) => existing.at(email)?.id ?? [])
  const historyOf = await store.findHistories(tx, owners)
  const results = rows.map((row) => decide(row, existing, historyOf, options))
  const free = await withoutTaken(
    tx,
    results.filter(isChange).map(({ account }) => account),
  )
  return results.map((result, at) => {
    if (!isChange(result)) return result
    const account = free.shift() as NewAccount
    if (result.kind === 'imported' || !addsNothing(account)) return { ...result, account }
    return (rows[at]?.id ?? account.id) === account.id ? 'imported-before' : 'has-account'
  })
}

/** Disables the account. An unused one gets no activity entry, or the next file could not add to it. */
async function applyBan(app: Services, tx: Tx, { account, isUsed }: Change): Promise<void> {
  const user = account.disabled && (await findUser(tx, { id: account.id ?? null }))
  if (!user) return
  const disabledUntil = account.disabledUntil ?? null
  if (isUsed) await disableAccount(app, tx, user, disabledUntil)
  else await updateUser(tx, user, { disabledAt: user.disabledAt ?? new Date(), disabledUntil })
}

/** Stores rows that have passed `checkRow`. */
export async function importRows(
  app: Services,
  tx: Tx,
  rows: NewAccount[],
  options: PlanOptions,
): Promise<RowResult[]> {
  const results = await planRows(tx, rows, options)
  const accountsOf = (kind: Change['kind']) =>
    results.flatMap((result) => (isChange(result) && result.kind === kind ? result.account : []))
  const fresh = await store.createImportedUsers(tx, accountsOf('imported'))
  const completed = accountsOf('completed') as StoredAccount[]
  for (const account of completed) await store.completeImportedUser(tx, account)
  for (const result of results)
    if (isChange(result) && result.kind === 'completed') await applyBan(app, tx, result)

  const accounts = [...fresh, ...completed]
  await addNewGroups(tx, accounts)
  await addUniqueValues(tx, accounts)
  await app.authenticators.addImported(
    tx,
    accounts.flatMap(({ id, authenticator: key }) => (key ? { subject: id, key } : [])),
  )
  await recordHashKinds(
    tx,
    accounts.flatMap(({ passwordHash }) => readHash(passwordHash ?? '') ?? []),
  )
  // Ends invitations, and emails that said "no account here", which count against the owner's limit.
  const pending = await listPendingOf(
    tx,
    fresh.map(({ email }) => email),
  )
  await endVerifications(tx, pending)
  return results
}
