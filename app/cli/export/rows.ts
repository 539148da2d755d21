// Turns accounts into rows, with the columns that the import reads.
import { groupsOfEach } from '~/accounts/groups'
import { toLinkedAccount } from '../import/accounts/identities'
import { listUsers, type User } from '~/accounts/users'
import type { FieldValues } from '~/base/config'
import type { Tx } from '~/db/database'
import { fieldsOf } from '~/flows/team/fields'
import type { Services } from '~/flows/services'

const PAGE = 500

/** These are kept even if they are empty. Any other column needs an account with a value for it. */
export const USUAL_COLUMNS = [
  'email',
  'id',
  'name',
  'password_hash',
  'email_verified',
  'groups',
  'created_at',
]

export interface ExportRow {
  /** They are by column, in the order of the file. */
  cells: Record<string, unknown>
  fields: FieldValues
}

/** These are written only with --with-hashes. */
export const CREDENTIALS = ['password_hash', 'totp_secret', 'recovery_codes', 'passkeys']

async function toRows(app: Services, tx: Tx, users: User[]): Promise<ExportRow[]> {
  const ids = users.map(({ id }) => id)
  const groups = await groupsOfEach(tx, ids)
  const query = { where: { userId: { in: ids }, removedAt: null }, orderBy: { id: 'asc' } } as const
  const identities = await tx.identity.findMany(query)
  const passkeys = await tx.passkey.findMany(query)
  const recoveryCodes = await tx.recoveryCode.findMany(query)
  const keys = await app.authenticators.listActive(tx, ids)
  return users.map((user) => {
    function own<T extends { userId: string }>(all: T[], convert: (one: T) => unknown): unknown {
      const found = all.filter(({ userId }) => userId === user.id)
      return found.length > 0 ? found.map(convert) : undefined
    }
    const key = keys.find(({ target }) => target === user.id)
    const cells = {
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
      linked_accounts: own(identities, toLinkedAccount),
      two_factor: key || user.factorLostAt ? true : undefined,
      totp_secret: key && app.authenticators.describe(key, app.site.name, user.email).uri,
      recovery_codes: own(recoveryCodes, ({ id }) => id),
      passkeys: own(passkeys, ({ id, name, publicKey, counter, transports, createdAt }) => {
        return { id, name, publicKey, counter: Number(counter), transports, createdAt }
      }),
      passkeys_only: user.passkeysOnlySince ? true : undefined,
    }
    return { cells, fields: fieldsOf(app, user) }
  })
}

export async function* pagesOfRows(app: Services): AsyncGenerator<ExportRow[]> {
  for (let after = ''; ;) {
    const from = after
    const rows = await app.db.read(async (tx) => toRows(app, tx, await listUsers(tx, from, PAGE)))
    if (rows.length === 0) return
    yield rows
    after = rows.at(-1)?.cells.email as string
  }
}
