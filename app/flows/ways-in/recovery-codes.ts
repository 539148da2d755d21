import { countRecoveryCodes, listRecoveryCodes, setIdOf } from '~/accounts/recovery-codes'
import { inTable } from './in-table'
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
  ...inTable('recovery code', 'RecoveryCode', ({ recoveryCodeIds }) => recoveryCodeIds),

  snapshot: async (_app, tx, user) => ({
    recoveryCodeIds: (await listRecoveryCodes(tx, user.id)).map(({ id }) => id),
  }),

  async list(tx, userId, { recoveryCodeIds }) {
    const [code] = await listRecoveryCodes(tx, userId, recoveryCodeIds)
    return code ? [{ id: setIdOf(code), since: code.createdAt }] : []
  },

  without: () => ({ recoveryCodeIds: [] }),

  export: async (tx, user) => ({ recoveryCodesLeft: await countRecoveryCodes(tx, user.id) }),
}
