// The accounts as rows, in the columns that the import reads.
import { groupsOfEach } from '~/accounts/groups'
import { findBelongings } from '../import/accounts/belongings'
import { toLink } from '../import/accounts/identities'
import { listUsers, type User } from '~/accounts/users'
import type { FieldValues } from '~/base/config'
import type { Tx } from '~/db/database'
import { fieldsOf } from '~/flows/team/fields'
import type { Services } from '~/flows/services'

const PAGE = 500

/** In the order of the file. */
export const COLUMNS = [
  'email',
  'id',
  'name',
  'password_hash',
  'email_verified',
  'groups',
  'created_at',
  'disabled',
] as const

/** A file has one of these only if some account has a value for it. */
export const OPTIONAL_COLUMNS = [
  'banned_until',
  'username',
  'language',
  'phone',
  'phone_verified',
  'linked_accounts',
  'two_factor',
  'totp_secret',
  'recovery_codes',
  'passkeys',
  'passkeys_only',
] as const

export type Column = (typeof COLUMNS)[number] | (typeof OPTIONAL_COLUMNS)[number]
export type Row = Record<Column, unknown> & { fields: FieldValues }

/** Written only with --with-hashes. */
export const CREDENTIALS: Column[] = ['password_hash', 'totp_secret', 'recovery_codes', 'passkeys']

async function toRows(app: Services, tx: Tx, users: User[]): Promise<Row[]> {
  const ids = users.map(({ id }) => id)
  const groups = await groupsOfEach(tx, ids)
  const { identities, passkeys, recoveryCodes } = await findBelongings(tx, ids)
  const keys = await app.authenticators.listActive(tx, ids)
  return users.map((user) => {
    function own<T extends { userId: string }>(all: T[], convert: (one: T) => unknown): unknown {
      const found = all.filter(({ userId }) => userId === user.id)
      return found.length > 0 ? found.map(convert) : undefined
    }
    const key = keys.find(({ target }) => target === user.id)
    return {
      email: user.email,
      id: user.id,
      name: user.name,
      password_hash: user.passwordHash,
      email_verified: !user.unverifiedSince,
      groups: groups.get(user.id) ?? [],
      created_at: user.createdAt.toISOString(),
      disabled: !!user.disabledAt && !user.disabledUntil,
      banned_until: user.disabledUntil?.toISOString(),
      username: user.username ?? undefined,
      language: user.language ?? undefined,
      phone: user.phone ?? undefined,
      phone_verified: user.phone ? true : undefined,
      linked_accounts: own(identities, toLink),
      two_factor: key || user.factorLostAt ? true : undefined,
      totp_secret: key && app.authenticators.describe(key, app.site.name, user.email).uri,
      recovery_codes: own(recoveryCodes, ({ id }) => id),
      passkeys: own(passkeys, ({ id, name, publicKey, counter, transports, createdAt }) => {
        return { id, name, publicKey, counter: Number(counter), transports, createdAt }
      }),
      passkeys_only: user.passkeysOnlySince ? true : undefined,
      fields: fieldsOf(app, user),
    }
  })
}

export async function* pagesOfRows(app: Services): AsyncGenerator<Row[]> {
  for (let after = ''; ;) {
    const from = after
    const rows = await app.db.read(async (tx) => toRows(app, tx, await listUsers(tx, from, PAGE)))
    if (rows.length === 0) return
    yield rows
    after = rows.at(-1)?.email as string
  }
}
