import { findEarlierValue } from '~/accounts/earlier-values'
import { listPasskeys, updatePasskey, type Passkey } from '~/accounts/passkeys'
import { updateUser } from '~/accounts/users'
import { inTable } from './in-table'
import type { WayInKind } from './kind'

declare module '~/accounts/take-backs' {
  interface Snapshot {
    passkeyIds: string[]
    passkeysOnlySince: string | null
    /** By id. A passkey that is not listed keeps its name. */
    passkeyNames: Record<string, string>
  }
}

type Exported = Pick<Passkey, 'id' | 'name' | 'createdAt' | 'lastUsedAt'>

const rows = inTable('passkey', 'Passkey', ({ passkeyIds }) => passkeyIds)

export const passkey: WayInKind<
  'passkeyIds' | 'passkeyNames' | 'passkeysOnlySince',
  { passkeys: Exported[]; passkeysOnlySince?: Date }
> = {
  title: 'passkey.defaultName',
  changes: { added: 'passkey-added', removed: 'passkey-removed' },
  isSecondFactor: true,
  ...rows,

  async snapshot(_app, tx, user) {
    const passkeyNames: Record<string, string> = {}
    for (const { id, name } of await listPasskeys(tx, user.id))
      passkeyNames[id] = (await findEarlierValue(tx, user.id, `passkey ${id}`, name)) ?? name
    const passkeysOnlySince = user.passkeysOnlySince?.toISOString() ?? null
    return { passkeyIds: Object.keys(passkeyNames), passkeyNames, passkeysOnlySince }
  },

  async list(tx, userId, { passkeyIds, passkeyNames }) {
    return (await listPasskeys(tx, userId, passkeyIds)).map(({ id, name, createdAt }) => {
      return { id, label: passkeyNames[id] ?? name, since: createdAt }
    })
  },

  without: ({ passkeyIds }, id) => ({ passkeyIds: passkeyIds.filter((other) => other !== id) }),

  async restore(app, tx, user, snapshot) {
    await rows.restore(app, tx, user, snapshot)
    const { passkeyIds, passkeyNames, passkeysOnlySince: since } = snapshot
    // Without a passkey, the inbox must be a way in again.
    const passkeysOnlySince = since && passkeyIds.length > 0 ? new Date(since) : null
    await updateUser(tx, user, { passkeysOnlySince })
    for (const [id, name] of Object.entries(passkeyNames))
      await updatePasskey(tx, { id, userId: user.id }, { name })
  },

  export: async (tx, user) => ({
    passkeysOnlySince: user.passkeysOnlySince ?? undefined,
    passkeys: (await listPasskeys(tx, user.id)).map(({ id, name, createdAt, lastUsedAt }) => {
      return { id, name, createdAt, lastUsedAt }
    }),
  }),
}
