// Decides what a row adds to an account that an earlier file has made. Auth0 and Clerk put a
// person's password in one file and their ban in another. So a row can add what the account lacks
// until the account is used, and can add a ban even after that.
import type { History, NewAccount } from './store'
import { isMadeFromAddress } from '~/accounts/usernames'
import type { User } from '~/accounts/users'
import { isRefusal, refuseOperator, type Refusal } from '~/base/outcome'
import { hasExpired } from '~/base/time'
import { toStored } from '~/input/fields/values'
import { endOfBan } from '../rows/status'
import { canJoin, mayBan } from './same-address'

export interface CompletionOptions {
  /** Set for a system that can have several rows or files for one person. */
  joins: boolean
  /** We can tell whether an account has been used for this long after its import. */
  recentMs: number
}

/** Refuses a row whose id is not the account's, since the old system's data refers to that id. */
export function checkSameId(user: User, { id = user.id }: NewAccount): Refusal | undefined {
  if (id === user.id) return undefined
  return refuseOperator(`The address has an account already, with the id ${user.id}.`, 'id')
}

/** Returns a change that adds nothing. `verified` is true because false would remove the verification. */
function nothingFor({ id, email }: User): NewAccount {
  return { id, email, name: null, verified: true, disabled: false, groups: [] }
}

/** Returns what the row has and the account lacks. The account stays verified only if the row is. */
function findMissing(user: User, row: NewAccount, { groups }: History): NewAccount {
  const add = <T>(present: unknown, value: T) => (present ? undefined : value)
  const hasOwnName = user.username && !isMadeFromAddress(user)
  const hasFactor = user.authenticatorSince ?? user.factorLostAt
  return {
    ...nothingFor(user),
    verified: row.verified || !!user.unverifiedSince,
    groups: row.groups.filter((group) => !groups.includes(group)),
    name: add(user.name, row.name) ?? null,
    passwordHash: add(user.passwordHash, row.passwordHash),
    username: add(hasOwnName || user.username === row.username, row.username),
    phone: add(user.phone, row.phone),
    language: add(user.language, row.language),
    authenticator: add(user.authenticatorSince, row.authenticator),
    identities: add(user.unverifiedSince, row.identities),
    lostSecondFactor: add(hasFactor, row.lostSecondFactor),
    createdAt: add(row.createdAt && row.createdAt >= user.createdAt, row.createdAt),
    fields: add(user.fieldValues ?? !toStored(row.fields ?? {}), row.fields),
  }
}

/** Returns what the row changes in the account, which may be nothing. */
export function findAdditions(
  user: User,
  row: NewAccount,
  history: History,
  { joins, recentMs }: CompletionOptions,
): NewAccount | Refusal {
  const isRecent = !!user.importedAt && !hasExpired(user.importedAt, recentMs)
  const otherId = checkSameId(user, row)
  const isOpen = joins && isRecent && !history.isUsed && !user.passkeysOnlySince
  // A second password is a conflict only under another id. Under the same id, it is just left out.
  const fits = canJoin({ ...history, passwordHash: otherId && user.passwordHash }, row)
  const change = isOpen && fits ? findMissing(user, row, history) : (otherId ?? nothingFor(user))

  const present = { disabled: !!user.disabledAt, disabledUntil: user.disabledUntil ?? undefined }
  if (endOfBan(row) <= endOfBan(present)) return change
  if (isRefusal(change) && !mayBan(row, !user.unverifiedSince)) return change
  if (!isRecent || history.wasEnabled)
    return refuseOperator(
      `The file has ${user.email} as disabled, but an import no longer changes that account. To keep them out, run "users disable".`,
    )
  const { disabled, disabledUntil } = row
  return { ...(isRefusal(change) ? nothingFor(user) : change), disabled, disabledUntil }
}

export function addsNothing(account: NewAccount): boolean {
  const { disabled, name, passwordHash, username, phone, language, authenticator } = account
  const { verified, lostSecondFactor, createdAt, fields, groups, identities = [] } = account
  const details = [name, username, phone, language, createdAt, fields, ...groups]
  const waysIn = [passwordHash, authenticator, lostSecondFactor, ...identities]
  return verified && !disabled && ![...details, ...waysIn].some(Boolean)
}
