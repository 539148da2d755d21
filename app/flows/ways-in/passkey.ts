import {
  eraseRemovedPasskeys,
  listPasskeys,
  restorePasskeys,
  type Passkey,
} from '~/accounts/passkeys'
import type { WayInKind } from './kind'

type Exported = Pick<Passkey, 'id' | 'name' | 'createdAt' | 'lastUsedAt'>

export const passkey: WayInKind<'passkeyIds', { passkeys: Exported[] }> = {
  title: 'passkey.defaultName',
  isSecondFactor: true,

  snapshot: async (_app, tx, user) => ({
    passkeyIds: (await listPasskeys(tx, user.id)).map(({ id }) => id),
  }),

  async list(tx, userId, { passkeyIds }) {
    const passkeys = await listPasskeys(tx, userId, passkeyIds)
    return passkeys.map(({ id, name, createdAt }) => ({ id, label: name, since: createdAt }))
  },

  without: ({ passkeyIds }, id) => ({ passkeyIds: passkeyIds.filter((other) => other !== id) }),

  restore: (_app, tx, user, { passkeyIds }) => restorePasskeys(tx, user.id, passkeyIds),

  eraseRemoved: (_app, tx, userId) => eraseRemovedPasskeys(tx, userId),

  export: async (tx, user) => ({
    passkeys: (await listPasskeys(tx, user.id)).map(({ id, name, createdAt, lastUsedAt }) => {
      return { id, name, createdAt, lastUsedAt }
    }),
  }),
}
