// A restored account signs in as it did just before the restore. Its name and fields are the backup's.
import { isDeepStrictEqual } from 'node:util'
import {
  findUser,
  findUserEvenIfDeleted,
  markDeleted,
  updateUser,
  withLastAddress,
  type User,
} from '~/accounts/users'
import { hashToken } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { deleteAll } from '~/db/direct'
import { TAKE_BACK } from '~/verification/purposes'
import { withoutWithdrawn } from '../../team/fields'
import { eraseAccount } from '../../changes/erase'
import { storedWaysIn } from '../../ways-in/all'
import { disableAccount } from '../../changes/account-changes'
import { findLaterInBackup, type Comparison } from './comparison'
import { byId, findByIds, findRows, idsOf, inPages, notIn, replaceRows, type Model } from './tables'

/** What the report calls a change of each column, and clearing it. */
const COLUMNS: [kind: string, column: keyof User, cleared?: string][] = [
  ['disabled', 'disabledAt', 'enabled'],
  ['deleted', 'deletedAt', 'taken back'],
  ['address', 'email'],
  ['password', 'passwordHash'],
  ['passkeys only', 'passkeysOnlySince'],
  ['consent', 'fieldValues'],
  ...storedWaysIn.flatMap((wayIn): [string, keyof User][] =>
    'column' in wayIn ? [[wayIn.name, wayIn.column]] : [],
  ),
]

/** The tables with a `userId` that go with how an account signs in, and what the report calls them. */
const TABLES: { table: Model; name?: string }[] = [
  ...storedWaysIn.filter((wayIn) => 'table' in wayIn),
  { table: 'TakeBack', name: 'take-back link' },
  { table: 'EarlierValue' },
  { table: 'Activity' },
]

type Owned = { id: string; userId: string; removedAt?: Date | null }

function report({ differences }: Comparison, kind: string, user: User): void {
  differences.push({ kind, id: user.id, name: withLastAddress(user).email })
}

/** If an account of the backup has this address, it is kept, disabled and deleted, unless its own turn comes. */
async function freeAddress(tx: Tx, { id, email }: User): Promise<void> {
  const holder = await findUser(tx, { email })
  if (!holder || holder.id === id) return
  await markDeleted(tx, holder)
  await updateUser(tx, holder, { disabledAt: new Date() })
}

async function followColumns(comparison: Comparison, user: User, later: User): Promise<void> {
  const fieldValues = withoutWithdrawn(comparison.app, user, later)
  const data = { ...later, name: user.name, fieldValues }
  if (isDeepStrictEqual(data, user)) return
  const before = withLastAddress(user)
  const after = withLastAddress(data)
  for (const [kind, column, cleared = kind] of COLUMNS)
    if (!isDeepStrictEqual(before[column], after[column]))
      report(comparison, after[column] ? kind : cleared, data)
  await comparison.write(async (tx) => {
    await freeAddress(tx, data)
    await tx.user.update({ where: { id: user.id }, data })
  })
}

async function followRows(comparison: Comparison, users: User[]): Promise<void> {
  const { app, replaced } = comparison
  async function follow(table: Model, where: object): Promise<object[][]> {
    const present = await findRows(app.db, table, where)
    const wanted = await findRows(replaced, table, where)
    await comparison.write((tx) => replaceRows(tx, table, present, wanted))
    return [present, wanted]
  }
  const inUse = (rows: object[] = []) =>
    (rows as Owned[])
      .filter(({ removedAt }) => !removedAt)
      .map(({ id, userId }) => ({ id, userId }))
  const ids = { in: idsOf(users) }
  await follow('Verification', { subject: ids, purpose: { in: ['authenticator', TAKE_BACK] } })
  for (const { table, name } of TABLES) {
    const [present = [], wanted = []] = (await follow(table, { userId: ids })).map(inUse)
    const changed = new Set(
      [...notIn(present, wanted), ...notIn(wanted, present)].map(({ userId }) => userId),
    )
    for (const user of users) if (name && changed.has(user.id)) report(comparison, name, user)
  }
}

/** An account is in a group only if both databases have it there. */
async function leaveGroups(comparison: Comparison, users: User[]): Promise<void> {
  const where = { userId: { in: idsOf(users) } }
  const left = notIn(
    await findRows(comparison.app.db, 'Membership', where),
    await findRows(comparison.replaced, 'Membership', where),
  )
  for (const user of users)
    for (const { userId, groupName } of left)
      if (userId === user.id) report(comparison, `left ${groupName}`, user)
  await comparison.write((tx) => deleteAll(tx, 'Membership', idsOf(left)))
}

/** One that was erased is erased again. If nothing says why it is gone, the operator decides. */
async function keepOut(comparison: Comparison, missing: User[]): Promise<void> {
  const { app, replaced, knownUntil } = comparison
  const ids = idsOf(missing)
  const hashes = await findByIds(replaced, 'ErasedAccount', ids.map(hashToken))
  const entries = await findRows(replaced, 'AuditEntry', {
    targetId: { in: ids },
    action: 'user.delete',
  })
  for (const user of missing) {
    const { id, importedAt, createdAt, disabledAt, disabledUntil } = user
    const wasErased = hashes.has(hashToken(id)) || entries.some(({ targetId }) => targetId === id)
    const staysOut = disabledAt && !disabledUntil
    if (!wasErased && (staysOut || (importedAt ?? createdAt) > knownUntil)) continue
    report(comparison, wasErased ? 'erased' : 'missing', user)
    await comparison.write(async (tx) => {
      const found = await findUserEvenIfDeleted(tx, { id })
      if (found) await (wasErased ? eraseAccount : disableAccount)(app, tx, found)
    })
  }
}

/** Later accounts are lost with the rest, except a disabled one, whose address could sign up again. */
async function addLaterBans(comparison: Comparison): Promise<void> {
  for await (const page of inPages(comparison.replaced, 'User', { disabledAt: { not: null } })) {
    const known = await findByIds(comparison.app.db, 'User', idsOf(page))
    const banned = page.filter(({ id }) => !known.has(id))
    for (const data of banned) {
      report(comparison, 'new and disabled', data)
      await comparison.write((tx) => freeAddress(tx, data).then(() => tx.user.create({ data })))
    }
    await followRows({ ...comparison, differences: [] }, banned)
  }
}

export async function keepAccountsAsTheyWere(comparison: Comparison): Promise<void> {
  for await (const page of inPages(comparison.app.db, 'User')) {
    const replaced = await findByIds(comparison.replaced, 'User', idsOf(page))
    await keepOut(
      comparison,
      page.filter(({ id }) => !replaced.has(id)),
    )
    const laterInBackup = await findLaterInBackup(comparison, idsOf(page))
    const followed = [...replaced.values()].filter(({ id }) => !laterInBackup.has(id))
    const users = byId(page)
    for (const later of followed)
      await followColumns(comparison, users.get(later.id) as User, later)
    await followRows(comparison, followed)
    await leaveGroups(comparison, followed)
  }
  await addLaterBans(comparison)
}
