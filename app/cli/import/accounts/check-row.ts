// Checks a parsed row against the rules that need no database.
import { readHash } from '~/accounts/hash-formats/read-hash'
import { toImportedIdentity, type Issuers } from './identities'
import type { NewAccount } from './store'
import { ACCOUNT } from '~/base/limits'
import { refuseOperator, type Outcome, type Refusal } from '~/base/outcome'
import type { ImportRow } from '../rows/row'
import { checkAddressAllowed } from '~/flows/rules/address-policy'
import type { Services } from '~/flows/services'

export interface CheckOptions {
  issuers: Issuers
  dropUnknownHashes?: boolean
}

function checkHash(app: Services, text: string): Refusal | undefined {
  const hash = readHash(text)
  if (hash && (!hash.overLimit || app.hasher.isCurrent(text))) return undefined
  const problem = hash
    ? `It is too costly to check: ${hash.overLimit}`
    : 'It is not a whole hash of a kind that docs/migrating.md lists'
  return refuseOperator(
    `${problem}. With --drop-unknown-hashes, the account comes without it and signs in by mail.`,
    'password_hash',
  )
}

/** Turns a row into a new account. A throwaway address is allowed, since the old system accepted it. */
export async function checkRow(
  app: Services,
  row: ImportRow,
  { issuers, dropUnknownHashes }: CheckOptions,
): Promise<Outcome<{ account: NewAccount }>> {
  const refusal = await checkAddressAllowed(app.policy, row.email, { isNew: false })
  if (refusal) return { ...refusal, field: 'email' }
  if (row.groups.length > ACCOUNT.groups)
    return refuseOperator(`An account can be in ${ACCOUNT.groups} groups.`, 'groups')
  const badHash = row.passwordHash && checkHash(app, row.passwordHash)
  if (badHash && !dropUnknownHashes) return badHash

  const language = app.languages.match(row.language)
  const linked =
    row.linkedAccounts?.map((link) => toImportedIdentity(link, row.email, issuers)) ?? []
  const identities = new Map(linked.flatMap((one) => (one ? [[one.id, one] as const] : [])))
  const leftOut = [...(row.leftOut ?? [])]
  if (badHash) leftOut.push('password_hash')
  if (row.language && !language) leftOut.push('language')
  if (linked.includes(undefined) || identities.size > ACCOUNT.linkedAccounts)
    leftOut.push('linked_accounts')
  const account = Object.assign({}, row, {
    passwordHash: badHash ? undefined : row.passwordHash,
    language,
    identities: [...identities.values()].slice(0, ACCOUNT.linkedAccounts),
    leftOut,
  })
  return { ok: true, account }
}
