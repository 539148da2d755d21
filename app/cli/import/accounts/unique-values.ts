// Stores the values that only one account can have: a user name, linked accounts, passkeys and
// recovery codes.
import { hashToken } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { findAllBy, insertAll } from '~/db/direct'
import type { Detail } from '../rows/details'
import type { NewAccount, StoredAccount } from './store'

type Keys = { id: string }[]

/** SQLite limits the number of values in a statement. */
const MOST_IDS_IN_QUERY = 900

interface UniqueKind {
  detail: Detail
  idsOf(account: NewAccount): string[]
  findTaken(tx: Tx, ids: string[]): Promise<Keys>
  keepOnly(account: NewAccount, isFree: (id: string) => boolean): Partial<NewAccount>
}

const idsIn = (ids: string[]) => ({ where: { id: { in: ids } }, select: { id: true } }) as const

const KINDS: UniqueKind[] = [
  {
    detail: 'username',
    idsOf: ({ username }) => (username ? [hashToken(username)] : []),
    findTaken: (tx, ids) => findAllBy(tx, 'TakenUsername', 'id', ids),
    keepOnly: () => ({ username: undefined }),
  },
  {
    detail: 'linked_accounts',
    idsOf: ({ identities = [] }) => identities.map(({ id }) => id),
    findTaken: (tx, ids) => tx.identity.findMany(idsIn(ids)),
    keepOnly: ({ identities }, isFree) => ({
      identities: identities?.filter(({ id }) => isFree(id)),
    }),
  },
  {
    detail: 'passkeys',
    idsOf: ({ passkeys = [] }) => passkeys.map(({ id }) => id),
    findTaken: (tx, ids) => tx.passkey.findMany(idsIn(ids)),
    keepOnly: ({ passkeys }, isFree) => ({ passkeys: passkeys?.filter(({ id }) => isFree(id)) }),
  },
  {
    detail: 'recovery_codes',
    idsOf: ({ recoveryCodes = [] }) => recoveryCodes,
    findTaken: (tx, ids) => tx.recoveryCode.findMany(idsIn(ids)),
    keepOnly: ({ recoveryCodes }, isFree) => ({ recoveryCodes: recoveryCodes?.filter(isFree) }),
  },
]

/** Removes the values that another account has, in the database or earlier in this list. */
export async function withoutTaken(tx: Tx, given: NewAccount[]): Promise<NewAccount[]> {
  let accounts = given
  for (const kind of KINDS) {
    const wanted = accounts.map((account) => kind.idsOf(account))
    const all = wanted.flat()
    const taken = new Set<string>()
    for (let from = 0; from < all.length; from += MOST_IDS_IN_QUERY)
      for (const { id } of await kind.findTaken(tx, all.slice(from, from + MOST_IDS_IN_QUERY)))
        taken.add(id)
    accounts = accounts.map((account, at) => {
      const ids = wanted[at] ?? []
      const free = new Set(ids.filter((id) => !taken.has(id)))
      for (const id of free) taken.add(id)
      if (free.size === ids.length) return account
      const leftOut = [...(account.leftOut ?? []), kind.detail]
      return { ...account, ...kind.keepOnly(account, (id) => free.delete(id)), leftOut }
    })
  }
  return accounts
}

/** Stores the values of accounts that have been through `withoutTaken`. */
export async function addUniqueValues(tx: Tx, accounts: StoredAccount[]): Promise<void> {
  const createdAt = new Date()
  function rowsOf<T>(items: (account: NewAccount) => T[] | undefined): (T & { userId: string })[] {
    return accounts.flatMap((one) => items(one)?.map((item) => ({ ...item, userId: one.id })) ?? [])
  }
  const usernames = rowsOf(({ username }) => (username ? [{ id: hashToken(username) }] : []))
  const identities = rowsOf((one) => one.identities?.map((found) => ({ ...found, createdAt })))
  const passkeys = rowsOf((one) => one.passkeys)
  const codes = rowsOf((one) => one.recoveryCodes?.map((id) => ({ id, createdAt })))
  await insertAll(tx, 'TakenUsername', usernames)
  if (identities.length > 0) await tx.identity.createMany({ data: identities })
  if (passkeys.length > 0) await tx.passkey.createMany({ data: passkeys })
  if (codes.length > 0) await tx.recoveryCode.createMany({ data: codes })
}
