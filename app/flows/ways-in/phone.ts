import { updateUser, type User } from '~/accounts/users'
import type { WayInKind } from './kind'

declare module '~/accounts/take-backs' {
  interface Snapshot {
    phone: { number: string; since: string | null } | null
  }
}

const toDate = (since?: string | null): Date | null => (since ? new Date(since) : null)

/** It signs nobody in here, but apps and support staff may trust it, so it is guarded like the rest. */
export const phone: WayInKind<'phone', Pick<User, 'phone'>> = {
  title: 'account.phone',
  changes: { added: 'phone-added', removed: 'phone-removed' },
  isSecondFactor: false,
  stored: null,

  snapshot: (_app, _tx, { phone: number, phoneSince }) =>
    Promise.resolve({
      phone: number ? { number, since: phoneSince?.toISOString() ?? null } : null,
    }),

  list: (_tx, _userId, { phone: saved }) =>
    Promise.resolve(
      saved ? [{ id: saved.number, label: saved.number, since: toDate(saved.since) }] : [],
    ),

  without: () => ({ phone: null }),

  restore: (_app, tx, user, { phone: saved }) =>
    updateUser(tx, user, { phone: saved?.number ?? null, phoneSince: toDate(saved?.since) }),

  // A removed number is kept in the snapshots alone.
  eraseRemoved: () => Promise.resolve(),

  export: (_tx, user) => Promise.resolve({ phone: user.phone }),
}
