import { updateUser, type User } from '~/accounts/users'
import type { WayInKind } from './kind'

declare module '~/accounts/take-backs' {
  interface Snapshot {
    authenticator: { id: string; since: string } | null
  }
}

export const authenticator: WayInKind<'authenticator', Pick<User, 'authenticatorSince'>> = {
  title: 'title.authenticator',
  changes: { added: 'authenticator-added', removed: 'authenticator-removed' },
  isSecondFactor: true,
  stored: { name: 'authenticator', column: 'authenticatorSince' },

  async snapshot(app, tx, { id, authenticatorSince: since }) {
    const key = since && (await app.authenticators.findActive(tx, id))
    return { authenticator: key ? { id: key.id, since: since.toISOString() } : null }
  },

  list: (_tx, _userId, { authenticator: saved }) =>
    Promise.resolve(saved ? [{ id: saved.id, since: new Date(saved.since) }] : []),

  // Recovery codes go too, unless they stand in for a passkey.
  without: ({ passkeysOnlySince, recoveryCodeIds }) => ({
    authenticator: null,
    recoveryCodeIds: passkeysOnlySince ? recoveryCodeIds : [],
  }),

  async restore(app, tx, user, { authenticator: saved }) {
    await app.authenticators.keepOnly(tx, user.id, saved?.id ?? null)
    await updateUser(tx, user, { authenticatorSince: saved && new Date(saved.since) })
  },

  eraseRemoved: (app, tx, userId, kept) =>
    app.authenticators.eraseRemoved(
      tx,
      userId,
      kept.flatMap((one) => one.authenticator?.id ?? []),
    ),

  export: (_tx, { authenticatorSince }) => Promise.resolve({ authenticatorSince }),
}
