// Auth0 and Clerk put a person's password in one file and their ban in another. So a second file
// can add what an account lacks, until the account is used.
import type { NewAccount } from '~/accounts/import/store'
import { isMadeFromAddress } from '~/accounts/usernames'
import type { User } from '~/accounts/users'
import { LIFETIMES } from '~/base/limits'
import { refuseOperator, type Refusal } from '~/base/outcome'
import { hasExpired } from '~/base/time'

/** Later, the activity which shows that it was used may have been swept away. */
function isRecent({ importedAt }: User): boolean {
  return !!importedAt && !hasExpired(importedAt, LIFETIMES.importCompletion)
}

/** What the row has and the account lacks. */
export function findMissing(
  user: User,
  row: NewAccount,
  isUsed: boolean,
): NewAccount | Refusal | undefined {
  const disabled = row.disabled && !user.disabledAt
  if (isUsed || !isRecent(user)) {
    const problem = `The file has ${user.email} as disabled, but an import no longer changes that account. To keep them out, run "users disable".`
    return disabled ? refuseOperator(problem) : undefined
  }
  // A file from before the address was verified may have a squatter's password, phone or key.
  const isTrusted = row.verified || !!user.unverifiedSince
  if (!isTrusted && !disabled && row.passwordHash && !user.passwordHash)
    return refuseOperator(
      'The account is verified and this row is not, so its password is not taken.',
    )
  const add = <T>(present: unknown, value: T) => (present || !isTrusted ? undefined : value)
  const hasOwnName = user.username && !isMadeFromAddress(user)
  return {
    id: user.id,
    email: user.email,
    verified: !user.unverifiedSince,
    groups: [],
    disabled,
    name: add(user.name, row.name) ?? null,
    passwordHash: add(user.passwordHash, row.passwordHash),
    username: add(hasOwnName || user.username === row.username, row.username),
    phone: add(user.phone, row.phone),
    language: add(user.language, row.language),
    authenticator: add(user.authenticatorSince, row.authenticator),
    identities: add(user.unverifiedSince, row.identities),
    lostSecondFactor: add(user.authenticatorSince, row.lostSecondFactor),
  }
}

export function addsNothing(account: NewAccount): boolean {
  const { disabled, name, passwordHash, username, phone, language, authenticator } = account
  const values = [disabled, name, passwordHash, username, phone, language, authenticator]
  return !values.some(Boolean) && !account.identities?.length
}
