// Rows of one file that have the same address. Auth0 and others keep a user for each way to sign in,
// and here these become one account.
import type { NewAccount } from './store'
import { ACCOUNT } from '~/base/limits'
import { banUntil, endOf, type Ban } from '../rows/status'

/** Whether one account can hold both. */
export function canJoin(
  account: { passwordHash?: string | null; groups: string[] },
  row: NewAccount,
): boolean {
  const hashes = new Set([account.passwordHash, row.passwordHash].filter(Boolean))
  return hashes.size < 2 && new Set([...account.groups, ...row.groups]).size <= ACCOUNT.groups
}

/** A row that stays out still brings its ban, unless it may be a squatter's beside the owner's. */
export function mayBan(row: NewAccount, isAccountVerified: boolean): boolean {
  return row.verified || !isAccountVerified
}

/** The account keeps the id of the first in this order, whichever file comes first. */
export function compareRows(a: NewAccount, b: NewAccount): number {
  const keyOf = ({ passwordHash, isExternal, verified, id }: NewAccount) =>
    `${+!passwordHash}${+!!isExternal}${+!verified}${+!id}${id}`
  return keyOf(a) < keyOf(b) ? -1 : +(keyOf(a) > keyOf(b))
}

export function longestBan(a: Ban, b: Ban): Ban {
  return banUntil(Math.max(endOf(a), endOf(b)))
}

/** It is verified only if both are, since either may be a squatter's. */
export function join(account: NewAccount, row: NewAccount): NewAccount {
  const present = Object.entries(account).filter(
    ([, value]) => value !== undefined && value !== null,
  )
  const joined = { ...row, ...Object.fromEntries(present) }
  const verified = account.verified && row.verified
  const links = new Map(
    [account, row].flatMap((one) => one.identities ?? []).map((one) => [one.id, one]),
  )
  const identities = [...links.values()].slice(0, verified ? ACCOUNT.linkedAccounts : 0)
  const leftOut = [...(account.leftOut ?? []), ...(row.leftOut ?? [])]
  if (identities.length < links.size) leftOut.push('linked_accounts')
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
