import { listIdentities, type Identity } from '~/accounts/sso/identities'
import { inTable } from './in-table'
import type { WayInKind } from './kind'

declare module '~/accounts/take-backs' {
  interface Snapshot {
    identityIds: string[]
  }
}

type Exported = Omit<Identity, 'userId' | 'removedAt'>

export const linkedAccount: WayInKind<'identityIds', { linkedAccounts: Exported[] }> = {
  title: 'takeBack.linkedAccount',
  changes: { added: 'provider-linked', removed: 'provider-unlinked' },
  isSecondFactor: false,
  ...inTable('linked account', 'Identity', ({ identityIds }) => identityIds),

  snapshot: async (_app, tx, user) => ({
    identityIds: (await listIdentities(tx, user.id)).map(({ id }) => id),
  }),

  async list(tx, userId, { identityIds }) {
    const identities = await listIdentities(tx, userId, identityIds)
    return identities.map(({ id, providerName, label, createdAt }) => {
      return { id, label: `${providerName} · ${label}`, since: createdAt }
    })
  },

  without: ({ identityIds }, id) => ({ identityIds: identityIds.filter((other) => other !== id) }),

  async export(tx, user) {
    const identities = await listIdentities(tx, user.id)
    return {
      linkedAccounts: identities.map(({ id, providerName, issuer, subject, label, createdAt }) => {
        return { id, providerName, issuer, subject, label, createdAt }
      }),
    }
  },
}
