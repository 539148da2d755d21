import {
  countRecoveryCodes,
  eraseRemovedRecoveryCodes,
  listRecoveryCodes,
  restoreRecoveryCodes,
  setIdOf,
} from '~/accounts/recovery-codes'
import type { WayInKind } from './kind'

declare module '~/accounts/take-backs' {
  interface Snapshot {
    recoveryCodeIds: string[]
  }
}

/** The codes that were made together count as one way in. */
export const recoveryCodes: WayInKind<'recoveryCodeIds', { recoveryCodesLeft: number }> = {
  title: 'takeBack.recoveryCodes',
  changes: { added: 'recovery-codes-renewed' },
  isSecondFactor: true,
  stored: { name: 'recovery code', table: 'RecoveryCode' },

  snapshot: async (_app, tx, user) => ({
    recoveryCodeIds: (await listRecoveryCodes(tx, user.id)).map(({ id }) => id),
  }),

  async list(tx, userId, { recoveryCodeIds }) {
    const [code] = await listRecoveryCodes(tx, userId, recoveryCodeIds)
    return code ? [{ id: setIdOf(code), since: code.createdAt }] : []
  },

  without: () => ({ recoveryCodeIds: [] }),

  restore: (_app, tx, user, saved) => restoreRecoveryCodes(tx, user.id, saved.recoveryCodeIds),

  eraseRemoved: (_app, tx, userId, kept) =>
    eraseRemovedRecoveryCodes(
      tx,
      userId,
      kept.flatMap((one) => one.recoveryCodeIds),
    ),

  export: async (tx, user) => ({ recoveryCodesLeft: await countRecoveryCodes(tx, user.id) }),
}
