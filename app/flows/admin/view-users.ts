// The console's list of accounts, and its page about one.
import { domainToASCII } from 'node:url'
import { listAuditEntries } from '~/accounts/admin/audit-log'
import { searchUsers, type Position } from '~/accounts/admin/search'
import { groupsOfEach } from '~/accounts/groups'
import { findUserEvenIfDeleted, listUsers, placeOf, stateOf, type User } from '~/accounts/users'
import { pick } from '~/base/objects'
import type { Tx } from '~/db/database'
import { english } from '~/i18n/catalogues'
import { displayAddress, parseAddress } from '~/input/address'
import { fromCursor, toCursor } from '~/input/admin/cursor'
import { describeAccount, type Account } from '../rules/describe-account'
import type { Services } from '../services'
import { toAuditItem, type AuditItem } from './audit-log'
import { PAGE_SIZE, toPage, type ListPage } from './page'

const HISTORY_SHOWN = 20

export interface UserItem extends Pick<User, 'id' | 'email' | 'name' | 'createdAt'> {
  state: ReturnType<typeof stateOf>
  groups: string[]
}

export interface UserPage {
  account: Account
  state: UserItem['state']
  /** `imported` until the first sign-in replaces the other system's hash. */
  password: 'none' | 'set' | 'imported'
  auditLog: AuditItem[]
}

/** A domain is stored in ASCII, so one such as @bücher is found by its whole words only. */
function asStored(typed: string): string {
  return typed
    .normalize('NFC')
    .replace(/(?<=@).*\P{ASCII}.*/u, (domain) => domainToASCII(domain) || domain)
}

export interface UserQuery {
  typed: string
  cursor?: string
  /** Lists the deleted accounts that can still be restored. A search always finds them. */
  deleted: boolean
  /** Lists only its members. */
  group?: string
}

async function findUsers(
  tx: Tx,
  { typed, cursor, deleted, group }: UserQuery,
): Promise<ListPage<User>> {
  const [first = '', ...after] = fromCursor(cursor)
  if (!typed)
    return toPage(
      await listUsers(tx, first, PAGE_SIZE + 1, { deleted, group }),
      (user) => toCursor(placeOf(user)),
      (user) => user,
    )

  const address = parseAddress(typed)
  const exact = await findUserEvenIfDeleted(
    tx,
    address.ok ? { email: address.value } : { id: typed },
  )
  if (exact && address.ok) return { items: [exact] }
  const position: Position = [/^\d$/.test(first) ? Number(first) : 0, ...after]
  const { users, next } = await searchUsers(tx, asStored(typed), position, PAGE_SIZE)
  const others = users.filter(({ id }) => id !== exact?.id)
  return { items: exact && !cursor ? [exact, ...others] : others, next: next && toCursor(...next) }
}

export function viewUsers(app: Services, query: UserQuery): Promise<ListPage<UserItem>> {
  return app.db.read(async (tx) => {
    const { items: users, next } = await findUsers(tx, query)
    const groups = await groupsOfEach(
      tx,
      users.map(({ id }) => id),
    )
    const items = users.map((user) => ({
      ...pick(user, 'id', 'name', 'createdAt'),
      email: displayAddress(user.email),
      state: stateOf(user),
      groups: groups.get(user.id) ?? [],
    }))
    return { items, next }
  })
}

export function viewUser(app: Services, id: string): Promise<UserPage | undefined> {
  return app.db.read(async (tx) => {
    const user = await findUserEvenIfDeleted(tx, { id })
    if (!user) return undefined
    const account = await describeAccount(app, tx, user, english, HISTORY_SHOWN, HISTORY_SHOWN)
    const { passwordHash, importedAt } = user
    const isForeign = passwordHash && importedAt && !app.hasher.isCurrent(passwordHash)
    const entries = await listAuditEntries(tx, { about: [id], most: HISTORY_SHOWN })
    return {
      account: { ...account, email: displayAddress(account.email) },
      state: stateOf(user),
      password: isForeign ? 'imported' : passwordHash ? 'set' : 'none',
      auditLog: entries.map(toAuditItem),
    }
  })
}
