// A row whose account an earlier file has made. Auth0 and Clerk put a person's password in one file
// and their ban in another. So a row can add what its account lacks until that is used, and a ban even then.
import type { History, NewAccount } from './store'
import { isMadeFromAddress } from '~/accounts/usernames'
import type { User } from '~/accounts/users'
import { isRefusal, refuseOperator, type Refusal } from '~/base/outcome'
import { hasExpired } from '~/base/time'
import { toStored } from '~/input/fields/values'
import { endOf } from '../rows/status'
import { canJoin, mayBan } from './same-address'

export interface CompleteOptions {
  /** Set for a system that spreads a person over several rows or files. */
  joins: boolean
  /** For how long after its import we can tell whether an account has been used. */
  recentMs: number
}

/** The other system's data refers to the row's id, so it must not pass unnoticed that it is not ours. */
export function checkSameId(user: User, { id = user.id }: NewAccount): Refusal | undefined {
  if (id === user.id) return undefined
  return refuseOperator(`The address has an account already, with the id ${user.id}.`, 'id')
}

/** Nothing but the account's id and address. Its `verified` is false only to take that away. */
function nothingFor({ id, email }: User): NewAccount {
  return { id, email, name: null, verified: true, disabled: false, groups: [] }
}

/** As in one file, the account is verified only if all of its rows are. */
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

/** What the row changes, which may be nothing. */
export function complete(
  user: User,
  row: NewAccount,
  history: History,
  { joins, recentMs }: CompleteOptions,
): NewAccount | Refusal {
  const isRecent = !!user.importedAt && !hasExpired(user.importedAt, recentMs)
  const otherId = checkSameId(user, row)
  const isOpen = joins && isRecent && !history.isUsed && !user.passkeysOnlySince
  // Its own row may have an older password, which then stays out.
  const fits = canJoin({ ...history, passwordHash: otherId && user.passwordHash }, row)
  const change = isOpen && fits ? findMissing(user, row, history) : (otherId ?? nothingFor(user))

  const present = { disabled: !!user.disabledAt, disabledUntil: user.disabledUntil ?? undefined }
  if (endOf(row) <= endOf(present)) return change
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
