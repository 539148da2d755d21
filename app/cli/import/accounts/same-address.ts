// Joins the rows of one file that have the same address into one account. Auth0 and others keep a
// separate user for each sign-in method.
import type { NewAccount } from './store'
import { ACCOUNT } from '~/base/limits'
import { banUntil, endOfBan, type Ban } from '../rows/status'

/** Two rows can be joined unless they have different passwords, or too many groups together. */
export function canJoin(
  account: { passwordHash?: string | null; groups: string[] },
  row: NewAccount,
): boolean {
  const hashes = new Set([account.passwordHash, row.passwordHash].filter(Boolean))
  return hashes.size < 2 && new Set([...account.groups, ...row.groups]).size <= ACCOUNT.groups
}

/** A rejected row's ban counts, unless only the account is verified: the row may be a stranger's. */
export function mayBan(row: NewAccount, isAccountVerified: boolean): boolean {
  return row.verified || !isAccountVerified
}

/** Sorts the row whose id the account keeps to the front, whatever order the file has. */
export function compareRows(a: NewAccount, b: NewAccount): number {
  const keyOf = ({ passwordHash, isExternal, verified, id }: NewAccount) =>
    `${+!passwordHash}${+!!isExternal}${+!verified}${+!id}${id}`
  return keyOf(a) < keyOf(b) ? -1 : +(keyOf(a) > keyOf(b))
}

export function longestBan(a: Ban, b: Ban): Ban {
  return banUntil(Math.max(endOfBan(a), endOfBan(b)))
}

/** Joins two rows. The account is verified only if both are, since either may be a stranger's. */
export function join(account: NewAccount, row: NewAccount): NewAccount {
  const present = Object.entries(account).filter(
    ([, value]) => value !== undefined && value !== null,
  )
  const joined = { ...row, ...Object.fromEntries(present) }
  const verified = account.verified && row.verified
  const linkedAccounts = new Map(
    [account, row].flatMap((one) => one.identities ?? []).map((one) => [one.id, one]),
  )
  const identities = [...linkedAccounts.values()].slice(0, verified ? ACCOUNT.linkedAccounts : 0)
  const leftOut = [...(account.leftOut ?? []), ...(row.leftOut ?? [])]
  if (identities.length < linkedAccounts.size) leftOut.push('linked_accounts')
  return {
    ...joined,
    ...longestBan(account, row),
    verified,
    identities,
    leftOut,
    groups: [...new Set([...account.groups, ...row.groups])],
    createdAt:
      row.createdAt && row.createdAt < (joined.createdAt ?? 0) ? row.createdAt : joined.createdAt,
    lostSecondFactor: joined.authenticator ? undefined : joined.lostSecondFactor,
  }
}
