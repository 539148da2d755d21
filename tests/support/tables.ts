import { ago, DAY } from '~/base/time'

/**
 * What a refused step must leave alone: the account's rows and the number of mails. Left out are
 * budgets, the notice about wrong guesses, the key that the set-up page makes whenever it is shown,
 * and what the server changes by itself as time passes.
 */
export function storedState(app, userId) {
  const guessed = { not: 'authenticator-guessed' }
  const unexpired = { expiresAt: { gt: new Date() } }
  const rows = (table, where, omit) => table.findMany({ where, omit, orderBy: { id: 'asc' } })
  return app.read(async (tx) => ({
    user: await tx.user.findUnique({ where: { id: userId } }),
    passkeys: await rows(tx.passkey, { userId, removedAt: null }),
    identities: await rows(tx.identity, { userId, removedAt: null }),
    recoveryCodes: await rows(tx.recoveryCode, { userId, removedAt: null }),
    authenticators: await rows(tx.verification, { subject: userId, state: 'active' }),
    sessions: await rows(
      tx.session,
      { userId, createdAt: { gt: ago(13 * DAY) } },
      { lastUsedAt: true },
    ),
    takeBacks: await rows(tx.takeBack, { userId, ...unexpired }),
    verifications: await rows(tx.verification, {
      subject: userId,
      purpose: { not: 'authenticator' },
      ...unexpired,
    }),
    grants: await rows(tx.grant, { subject: userId, ...unexpired }),
    activity: await rows(tx.activity, { userId, kind: guessed, createdAt: { gt: ago(DAY) } }),
    mails: await tx.message.count({ where: { template: guessed, createdAt: { gt: ago(DAY) } } }),
  }))
}
